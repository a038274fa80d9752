"""One line of text per sample, as an Arduino sketch prints it."""

import re

import numpy as np

from ..serial_link import Link
from ..source import Chunk
from .protocol import Protocol, Stream

LONGEST_LINE = 1024
LINES_TO_LOCK = 12
"""More than a boot message has of one form."""

_NUMBER = rb"[-+]?(?:\d+\.?\d*(?:[eE][-+]?\d+)?|\.\d+|nan|inf|ovf)"
_IS_NUMBER = re.compile(_NUMBER, re.IGNORECASE)
_ITEM = re.compile(rb"([^:=]*)[:=] *(" + _NUMBER + rb")", re.IGNORECASE)
_DECIMAL_COMMA = re.compile(rb"(?<=\d),(?=\d)")
_SEPARATORS = bytes.maketrans(b",;|/&\t[](){}<>\"'$#*", b" " * 19)

Form = tuple[bytes, ...]
"""A line's labels, empty where a value has none."""


def _parse(line: bytes) -> tuple[Form, list[float]] | None:
    if b";" in line.rstrip(b"; "):
        line = _DECIMAL_COMMA.sub(b".", line)
    line = line.translate(_SEPARATORS)
    try:
        values = [float(word) for word in line.split()]
        return (b"",) * len(values), values
    except ValueError:
        pass
    words = line.replace(b":", b" ").split()
    if all(_IS_NUMBER.fullmatch(word) for word in words):
        items = [(b"", word) for word in words]
    else:
        # "a:1 b:2", or one label before several values, as in "EMG: 1 2".
        *_, last = [None, *_ITEM.finditer(line)]
        unlabelled = line[last.end() :].split() if last else words[1:]
        items = [(label.strip(), value) for label, value in _ITEM.findall(line)]
        items += [(b"" if last else words[0], word) for word in unlabelled if not word.isalpha()]
        if not items or not all(_IS_NUMBER.fullmatch(value) for _, value in items):
            return None
    return tuple(label for label, _ in items), [float(value.lower().replace(b"ovf", b"inf")) for _, value in items]


class TextDecoder:
    """Locks on to the form of a run of lines. From then on, a line of any other form is a lost sample."""

    def __init__(self) -> None:
        self._unfinished = b"?" * LONGEST_LINE  # the first line may be the end of one
        self._form: Form = ()
        self._locked = False
        self._rows: list[list[float]] = []

    def feed(self, data: bytes) -> Chunk:
        *lines, unfinished = (self._unfinished + data).replace(b"\r", b"\n").split(b"\n")
        self._unfinished = unfinished[:LONGEST_LINE]
        lost = 0
        for line in lines:
            if not line.strip():
                continue
            form, values = (len(line) < LONGEST_LINE and _parse(line)) or ((), [])
            if values and form == self._form:
                self._rows.append(values)
                self._locked |= len(self._rows) >= LINES_TO_LOCK
            elif self._locked:
                lost += 1
            else:
                self._form, self._rows = form, [values] if values else []
        if not self._locked:
            return Chunk(np.empty((0, 0)))
        rows, self._rows = self._rows, []
        return Chunk(np.array(rows).reshape(-1, len(self._form)), lost)


def _start(link: Link, channels: str | None) -> Stream:
    return Stream(TextDecoder(), "text", rate=None)


PROTOCOL = Protocol(bauds=(115_200,), start=_start)
