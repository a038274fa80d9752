"""Open a delimited text file as a recording."""

from pathlib import Path

import numpy as np

from ..source import Array
from . import exports
from .cells import Dialect, clock_seconds
from .columns import SIGNALS, Role, choose_columns, column_titles, role_by_name, role_by_values
from .layout import Layout, find_layout
from .rates import Found, rate_from_times, settle_rate
from .recording import ReadOptions, Recording
from .rows import RowReader
from .text_file import TextFile


def _numbers(dialect: Dialect, cells: list[str]) -> Array:
    """NaN where a cell holds no number."""
    if not dialect.decimal_comma:
        try:
            return np.array(cells, dtype=np.float64)
        except ValueError:
            pass
    return np.array([dialect.number(cell) for cell in cells], dtype=np.float64)


def _role(layout: Layout, index: int, name: str, elsewhere: list[list[str]]) -> Role:
    role = role_by_name(name)
    if role not in (Role.UNKNOWN, Role.CHANNEL):
        return role
    cells = [row[index] for row in layout.rows]
    later = [row[index] for row in elsewhere if index < len(row)]
    filled = [cell for cell in cells[:: len(cells) // 200 + 1] + later[::20] if cell]
    if not filled:
        return Role.OTHER if role is Role.UNKNOWN else role
    if sum(map(layout.dialect.is_value, filled)) < len(filled) / 2:
        if clock_seconds(filled[0]) is not None:
            return Role.TIME
        return Role.MARKER if name else Role.LABEL
    if role is Role.CHANNEL:
        return role
    return role_by_values(_numbers(layout.dialect, cells), _numbers(layout.dialect, later))


def _rate_from_column(path: Path, layout: Layout, index: int, name: str, elsewhere: list[list[str]]) -> Found | None:
    cells = [row[index] for row in layout.rows]
    if clock_seconds(cells[0]) is not None:
        times = np.array([clock_seconds(cell) for cell in cells], dtype=np.float64)
        return rate_from_times(path, name, times + 86_400 * (times < times[0] - 43_200), unit=1.0)
    last = layout.dialect.number(elsewhere[-1][index]) if elsewhere and index < len(elsewhere[-1]) else None
    return rate_from_times(path, name, _numbers(layout.dialect, cells), last if last == last else None)


def open_delimited(path: Path, options: ReadOptions) -> Recording:
    file = TextFile(path, options.encoding)
    layout = find_layout(file)
    names = exports.column_names(layout)
    elsewhere = [cells for line in file.glimpses(16) if len(cells := layout.dialect.split(line)) >= layout.width]
    own = exports.is_own_recording(layout)
    roles = [_role(layout, index, name, elsewhere) for index, name in enumerate(names)]
    if own:  # what was recognised is not what was cued
        roles = [role if role is Role.CHANNEL else Role.OTHER for role in roles]
    elif not any(names) and layout.width > 2:
        unix_time = 1e9 < (layout.dialect.number(layout.rows[0][-2]) or 0) < 1e10
        roles = exports.brainflow_roles(roles, unix_time) or roles
    columns = choose_columns(path, names, roles, options.channels)

    def find_rate() -> Found | None:
        clocks = [index for index, role in enumerate(roles) if role is Role.TIME]
        # Where each sensor has its own time column, it stands just before it.
        clocks.sort(key=lambda index: (index > columns[0], abs(index - columns[0])))
        found = (_rate_from_column(path, layout, index, names[index], elsewhere) for index in clocks)
        return exports.stated_rate(layout, [names[index] for index in columns]) or next(filter(None, found), None)

    rate, origin = settle_rate(path, options, find_rate)
    labelling = [
        i for role in (Role.LABEL, Role.MARKER) for i, own in enumerate(roles) if own is role and i not in columns
    ]
    label = labelling[0] if labelling else None
    rows = RowReader(file, layout, columns, label, zero_is_no_label=label is not None and roles[label] is Role.MARKER)
    recording = Recording(path, rate, origin, column_titles(names, columns), lambda: rows.blocks(recording, own))
    if label is not None and roles[label] is Role.LABEL:
        recording.remark(f"labels from {column_titles(names, [label])[0]}")
    if not options.channels and (unused := [i for i, role in enumerate(roles) if role in SIGNALS and i not in columns]):
        recording.remark(f"left out {', '.join(column_titles(names, unused[:8]))}; --channels can take them")
    return recording
