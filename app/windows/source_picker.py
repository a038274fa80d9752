"""The window that asks which device to use."""

from PyQt5.QtCore import QTimer
from PyQt5.QtWidgets import QHBoxLayout, QLineEdit, QListWidget, QVBoxLayout

from ...drivers.discovery import Candidate, find_candidates
from ..stop_signals import stop_signals
from .theme import MUTED, Window, application, button, label


class SourcePicker(Window):
    def __init__(self) -> None:
        super().__init__("myofuse: choose a device")
        self.chosen = ""
        self._candidates: list[Candidate] = []
        self.list, self.entry = QListWidget(), QLineEdit()
        self.list.setStyleSheet("font-size: 20px;")
        self.list.currentRowChanged.connect(lambda row: self.entry.setText(self._candidates[row].source * (row >= 0)))
        self.list.itemActivated.connect(self._accept)
        self.entry.returnPressed.connect(self._accept)
        again, self.use = button("Look again"), button("Use this", main=True)
        again.clicked.connect(self._search)
        self.use.clicked.connect(self._accept)
        row = QHBoxLayout()
        for widget in (label("Source"), self.entry, again, self.use):
            row.addWidget(widget)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(24, 16, 24, 16)
        layout.addWidget(label("Which device?", 44, bold=True))
        layout.addWidget(label("For a board, choose the line that matches its firmware.", 20, MUTED))
        layout.addWidget(self.list, 1)
        layout.addLayout(row)
        self._search()
        self.list.setFocus()

    def _search(self) -> None:
        self.list.clear()
        self._candidates = find_candidates()
        self.list.addItems(f"{found.source}   —   {found.description}" for found in self._candidates)
        self.list.setCurrentRow(0)

    def _accept(self) -> None:
        self.chosen = self.entry.text().strip()
        if self.chosen:
            self.close()


def pick_source() -> str:
    """Empty if the window was closed."""
    app = application()
    picker = SourcePicker()
    picker.show()
    timer = QTimer()
    timer.timeout.connect(lambda: None)  # Python handles a signal only when it gets to run
    timer.start(100)
    with stop_signals(app.quit):
        app.exec()
    return picker.chosen
