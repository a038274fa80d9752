"""The evidence behind the command."""

from PyQt5.QtCore import QRectF
from PyQt5.QtGui import QColor, QPainter

from ..snapshot import Scene, Snapshot
from .theme import LINE, MUTED, RIGHT, TEXT, Canvas, draw_bar, draw_text, gesture_colour


class SnapshotView(Canvas):
    def __init__(self, scene: Scene) -> None:
        super().__init__()
        self.scene, self.snapshot = scene, Snapshot()

    def show_snapshot(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot
        self.update()


class BeliefBars(SnapshotView):
    """Solid up to the belief, faint on to the plausibility."""

    def draw(self, painter: QPainter, width: float, height: float) -> None:
        classes, snapshot = self.scene.classes, self.snapshot
        n_columns = 1 if height / len(classes) >= 17 else 2
        n_rows = -(-len(classes) // n_columns)
        row, span = min(height / n_rows, 44), (width + 14) / n_columns - 14
        size = min(row * 0.68, 18 if n_columns == 1 else 13)
        for index, (name, belief) in enumerate(zip(classes, snapshot.belief or [0.0] * len(classes), strict=True)):
            x, y = index // n_rows * (span + 14), index % n_rows * row
            chosen = name == snapshot.gesture
            draw_text(painter, QRectF(x, y, span * 0.33, row), name, size, TEXT if chosen else MUTED, bold=chosen)
            track = QRectF(x + span * 0.35, y + row * 0.2, span * 0.65 - size * 3, row * 0.6)
            colour = gesture_colour(name, classes)
            faint = QColor(colour)
            faint.setAlpha(90)
            draw_bar(painter, track, 1, LINE)
            draw_bar(painter, track, belief + snapshot.doubt if snapshot.belief else 0, faint)
            draw_bar(painter, track, belief, colour)
            draw_text(painter, QRectF(x, y, span, row), f"{belief:.0%}", size * 0.9, MUTED, RIGHT)
