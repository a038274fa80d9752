"""The live window."""

from collections.abc import Callable
from typing import Any

from PyQt5.QtGui import QKeyEvent
from PyQt5.QtWidgets import QGridLayout

from ..keys import live_action
from ..snapshot import Scene, Snapshot
from .evidence_views import BeliefBars
from .theme import WARNING, Window, label, panel
from .traces import Traces


class LiveWindow(Window):
    def __init__(self, scene: Scene, act: Callable[[str, Any], None]) -> None:
        super().__init__(f"myofuse: {scene.wearer}")
        self._scene, self._act, self._snapshot = scene, act, Snapshot()
        self._traces, self._beliefs = Traces(scene.n_channels, scene.hop_seconds), BeliefBars(scene)
        self._command, self._explanation = label(size=72, bold=True), label(size=20, colour=WARNING)
        layout = QGridLayout(self)
        layout.addWidget(panel("Signal", self._traces), 0, 0, 3, 1)
        layout.setColumnStretch(0, 3)
        layout.setColumnStretch(1, 2)
        layout.addWidget(self._command, 0, 1)
        layout.addWidget(self._explanation, 1, 1)
        layout.addWidget(panel("Belief to plausibility", self._beliefs), 2, 1)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self._traces.append(snapshot.hops)
        self._traces.show_conditions(snapshot.conditions)
        self._beliefs.show_snapshot(snapshot)
        self._command.setText(snapshot.gesture)
        self._explanation.setText(snapshot.explanation)

    def keyPressEvent(self, a0: QKeyEvent | None) -> None:
        if (
            a0
            and not a0.isAutoRepeat()
            and (action := live_action(a0.text(), self._scene, self._snapshot.responsiveness))
        ):
            self._act(*action)
