"""The gesture that a file's name or folder stands for."""

import re
from collections.abc import Sequence
from pathlib import Path

from ..errors import UsageError

PLACEHOLDER = "{gesture}"
MOST_WILDCARDS = 8
_REPETITION = re.compile(
    r"(?:(?P<word>(?:^|(?<=[\W_\d]))(?:trial|rep(?:etition)?|take|run)|(?<=_)r)[ _\-]?|\()?\d+\)?$", re.I
)


def names_by_pattern(paths: Sequence[Path], pattern: str) -> dict[Path, str]:
    """`pattern` matches the end of a path: * is any text within one name. Other files are left out."""
    parts = [part for part in re.split(r"(\{gesture\}|\*+)", pattern.replace("\\", "/")) if part]
    if parts.count(PLACEHOLDER) != 1 or sum("*" in part for part in parts) > MOST_WILDCARDS:
        raise UsageError(f"--pattern needs {PLACEHOLDER} once, and * at most {MOST_WILDCARDS} times.")
    pieces = ("([^/]+?)" if part == PLACEHOLDER else "[^/]*" if "*" in part else re.escape(part) for part in parts)
    expression = re.compile(f"/{''.join(pieces)}(?:\\.\\w+)?$")
    return {path: found[1] for path in paths if (found := expression.search(path.absolute().as_posix()))}


def _without_repetition(stem: str) -> tuple[str, bool]:
    """The stem less its last number, and whether that number is surely the repetition."""
    found = _REPETITION.search(stem)
    name = stem[: found.start()].rstrip(" _-.") if found else stem
    n_numbers = len(re.findall(r"\d+", name))
    return name, not found or n_numbers <= bool(found["word"])


def _suggestions(example: Path, paths: Sequence[Path]) -> str:
    """A pattern for each number in the `example`'s name that varies, with the gestures that it would give."""
    words, lines = re.split(r"\d+", example.stem), []
    for place in range(1, len(words)) if len(words) <= MOST_WILDCARDS + 2 else ():
        pattern = "*".join(words[:place]) + PLACEHOLDER + "*".join(words[place:]) + example.suffix
        found = sorted(set(names_by_pattern(paths, pattern).values()), key=lambda name: (len(name), name))
        if len(found) > 1:
            lines.append(f"\n  --pattern '{pattern}'  gives {', '.join(found[:12])}{', ...' * (len(found) > 12)}")
    return "".join(lines) or f" give --pattern, with {PLACEHOLDER} in its place and * for what else varies."


def names_by_convention(paths: Sequence[Path]) -> dict[Path, str]:
    """From `fist/1.csv` or `fist_1.csv`, whichever the files as a whole follow."""
    folders = {path: path.absolute().parent.name for path in paths}
    stems = {path: _without_repetition(path.stem) for path in paths}
    names = {path: name for path, (name, _) in stems.items()}
    # Folders that differ only by a number, such as day1 and day2, are sessions if the files have names.
    folder_kinds = {re.sub(r"\d+", "", folder) for folder in folders.values()}
    rest_is_a_file = "rest" in map(str.casefold, names.values()) and "rest" not in map(str.casefold, folder_kinds)
    files_are_named = all(names.values()) and (len(set(names.values())) > 1 or len(set(folders.values())) == 1)
    if not files_are_named or (len(folder_kinds) > 1 and not rest_is_a_file):
        return folders
    if unsure := next((path for path, (_, sure) in stems.items() if not sure), None):
        raise UsageError(
            f"{unsure.name} has several numbers, and any may be the gesture. Say which:{_suggestions(unsure, paths)}"
        )
    return names
