"""The meaning of `--channels`."""

import re
from collections.abc import Sequence

from .source import SourceError


def pick_channels(choice: str, names: Sequence[str], candidates: Sequence[int] | None = None) -> list[int]:
    """Indices for a choice such as "1-4,7" (counted from 1) or "flexor,extensor".

    A lone number is a count: the first so many of `candidates` (by default, of all).
    """
    choice = choice.strip()
    if re.fullmatch(r"\d{1,6}", choice):
        first = range(len(names)) if candidates is None else candidates
        if not 1 <= int(choice) <= len(first):
            raise SourceError(f"--channels asks for {choice} channels, but there are {len(first)}. Ask for fewer.")
        return list(first[: int(choice)])

    folded = [name.strip().casefold() for name in names]
    picked: list[int] = []
    for item in filter(None, (item.strip() for item in choice.split(","))):
        if span := re.fullmatch(r"(\d{1,6})(?:\s*-\s*(\d{1,6}))?", item):
            low, high = int(span[1]), int(span[2] or span[1])
            if not 1 <= low <= high <= len(names):
                raise SourceError(f"--channels asks for {item}, but the numbers run from 1 to {len(names)}.")
            picked += range(low - 1, high)
        elif folded.count(item.casefold()) == 1:
            picked.append(folded.index(item.casefold()))
        else:
            known = ", ".join(filter(None, names[:24])) or "none"
            raise SourceError(
                f"--channels: {item!r} does not name one channel (names: {known}). Use numbers, like 1-4."
            )
    if not picked or len(set(picked)) < len(picked):
        raise SourceError(f"--channels {choice!r} must name each channel once, like 1-4,7.")
    return picked
