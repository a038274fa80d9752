"""The HTML report of a decomposition."""

from pathlib import Path

import numpy as np

from ...drivers.source import Array
from ...models.units.detection import Potentials
from ...models.units.firing import LONGEST_USUAL, error_filtered, identification_rate
from . import html

Trains = dict[str, Array]
"""Each train's potentials, as indices."""


def summary(potentials: Potentials, trains: Trains) -> list[list[str]]:
    rows = [["Train", "Firings", "Mean interval ms", "Variation %", "Identified %"]]
    for name, own in trains.items():
        usual, found = error_filtered(potentials.times[own]), identification_rate(potentials.times[own])
        figures = (1000 * usual.mean, 100 * usual.deviation / usual.mean, 100 * found) if usual and found else ()
        rows.append([name, str(len(own)), *([f"{value:.0f}" for value in figures] or "---")])
    return rows


def _raster(potentials: Potentials, trains: Trains) -> str:
    end = float(potentials.times[-1])
    shapes = [html.text(110, 26 * len(trains) + 16, "0"), html.text(970, 26 * len(trains) + 16, f"{end:.1f} s", "end")]
    for lane, (name, own) in enumerate(trains.items()):
        shapes.append(html.text(100, 26 * lane + 16, name[:12], "end"))
        places = np.unique(np.round(110 + 860 * potentials.times[own] / end, 1))
        shapes += [html.rectangle(x, 26 * lane + 2, 1, 20, html.COLOURS[0]) for x in places]
    return html.svg(980, 26 * len(trains) + 22, shapes)


def _charts(potentials: Potentials, own: Array) -> str:
    template = np.median(potentials.waveforms[own], axis=0)
    milliseconds = 500 * potentials.duration * np.linspace(-1, 1, len(template))
    counts, edges = np.histogram(1000 * np.diff(potentials.times[own]), 40, (0, 1000 * LONGEST_USUAL))
    steps = zip(np.repeat(edges, 2)[1:-1], np.repeat(counts, 2), strict=True)
    shape = html.line_chart({"": list(zip(milliseconds, template, strict=True))}, "ms", "Template", 470, 220)
    return f"<div>{shape}{html.line_chart({'': list(steps)}, 'ms', 'Intervals', 470, 220)}</div>"


def write_report(path: Path, description: str, potentials: Potentials, trains: Trains) -> None:
    parts = [html.element("p", description), html.table(summary(potentials, trains))]
    parts += [html.element("h2", "Firing times"), _raster(potentials, trains)]
    for name, own in trains.items():
        parts += [html.element("h2", f"Train {name}"), _charts(potentials, own)] if len(own) else []
    html.write_page(path, "myofuse motor units", parts)
