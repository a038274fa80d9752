"""Text on the terminal. Names from users, files and streams are never read as markup or escape codes."""

import io
import re
import shlex
import sys

_CONTROL_CODES = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    return _CONTROL_CODES.sub("?", text)


def shell_word(text: str) -> str:
    """`text` as it must be typed to arrive as one argument."""
    if re.fullmatch(r"[\w@+=:,./-]+", text):
        return text
    return '"' + text.replace('"', '\\"') + '"' if sys.platform == "win32" else shlex.quote(text)


def say(text: str = "") -> None:
    """A command's result, on stdout."""
    print(printable(text), flush=True)


def note(text: str) -> None:
    """Progress, warnings and errors, on stderr."""
    print(printable(text), file=sys.stderr, flush=True)


def tolerate_any_encoding() -> None:
    """A legacy console cannot show every name; an escape is better than a crash."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def table(header: list[str], rows: list[list[str]]) -> None:
    """The first column is left-aligned text, and so is any other that holds no figures."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    grid = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for index, title in enumerate(header):
        figures = index and all(re.fullmatch(r"[\d.\-\s%]*", row[index]) for row in rows)
        grid.add_column(Text(printable(title)), justify="right" if figures else "left", overflow="fold")
    for row in rows:
        grid.add_row(*(Text(printable(cell)) for cell in row))
    Console(width=None if sys.stdout.isatty() else 1000).print(grid)
