"""Samples from a board that BrainFlow reaches over USB or Bluetooth."""

import contextlib
import re
import time
from threading import Event
from typing import Any

from .channels import pick_channels
from .source import Chunk, Origin, Source, SourceError, SourceInfo

POLL_SECONDS = 0.004
"""BrainFlow has no call that waits."""
_NOT_LOCAL = re.compile("WIFI|STREAMING|PLAYBACK|GALEA|BIOLISTENER")
_MAC_ADDRESS = re.compile(r"([0-9a-f]{2}:){5}[0-9a-f]{2}", re.IGNORECASE)


class BrainFlowSource(Source):
    def __init__(self, address: str, rate: float | None = None, channels: str | None = None) -> None:
        """`address` is BOARD or BOARD:PORT; a board is BrainFlow's name or number for it."""
        try:
            from brainflow import board_shim, exit_codes  # pyright: ignore[reportMissingImports]
        except (ImportError, OSError):
            raise SourceError("BrainFlow is not installed. Run: pip install brainflow") from None
        self._api: Any = board_shim
        self._error: type[Exception] = exit_codes.BrainFlowError
        self._api.BoardShim.disable_board_logger()
        name, _, self._port = address.partition(":")
        self._id = self._find_board(name)
        if self._id.name.startswith("SYNTHETIC"):
            self.origin = Origin.SIMULATED
        try:
            self._rows = self._api.BoardShim.get_emg_channels(self._id)
            self._rate = rate or float(self._api.BoardShim.get_sampling_rate(self._id))
        except self._error:
            raise SourceError(f"BrainFlow lists no EMG channels for {self._id.name}. Choose another board.") from None
        if channels:
            self._rows = [self._rows[index] for index in pick_channels(channels, [""] * len(self._rows))]
        self._board: Any = None

    def _find_board(self, name: str) -> Any:
        wanted = name.upper().replace("-", "_").removesuffix("_BOARD")
        for board in self._api.BoardIds:
            if name == str(board.value) or wanted == board.name.removesuffix("_BOARD"):
                if _NOT_LOCAL.search(board.name):
                    raise SourceError(f"{board.name} is not a local device. Bridge it to LSL; see docs/devices.md.")
                return board
        raise SourceError(f"BrainFlow has no board {name!r}. Give a name or number from its list, like gforce_pro.")

    def start(self, cancel: Event) -> SourceInfo:
        parameters = self._api.BrainFlowInputParams()
        setattr(parameters, "mac_address" if _MAC_ADDRESS.fullmatch(self._port) else "serial_port", self._port)
        try:
            self._board = self._api.BoardShim(self._id, parameters)
            self._board.prepare_session()
            self._board.start_stream(round(4 * self._rate))
        except self._error as error:
            raise SourceError(
                f"BrainFlow cannot start {self._id.name} ({error}). Switch it on, or try brainflow:BOARD:PORT."
            ) from None
        return SourceInfo(f"BrainFlow {self._id.name}", len(self._rows), self._rate)

    def read(self, wanted: int, timeout: float) -> Chunk:
        deadline = time.monotonic() + timeout
        try:
            while self._board.get_board_data_count() < wanted and time.monotonic() < deadline:
                time.sleep(POLL_SECONDS)
            return Chunk(self._board.get_board_data()[self._rows].T)
        except self._error as error:
            raise SourceError(f"BrainFlow lost {self._id.name} ({error}). Check the device.") from None

    def stop(self) -> None:
        board, self._board = self._board, None
        if board:
            with contextlib.suppress(self._error):
                board.release_session()
