"""Time from a fault to rest on the control stream, many disconnections in a row, and starts in disturbed rest."""

import argparse
import os
import signal
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
import pylsl

from benchmarks import disturbed_rest
from myofuse.app.commands.demo import simulated_trials
from myofuse.drivers.forearm import Forearm
from myofuse.models import calibrate
from myofuse.realtime import GestureClient
from tests.support.boards import Board
from tests.support.control_stream import ACTIVE, NO_SIGNAL, REST, UNCERTAIN, ControlStream
from tests.support.processes import Processes, wait_for

ARM = Forearm(8, 1000, seed=2)
RESTING, FIST = ARM.hold("rest", 3), ARM.hold("fist", 4)[1000:]


class Rig:
    """A run of myofuse that is commanding a fist, from a serial board or an LSL sender."""

    def __init__(self, processes, folder, transport):
        self.processes, self.name = processes, f"faults-{os.getpid()}-{time.monotonic_ns()}"
        self.board = Board(folder / self.name, RESTING, 1000) if transport == "serial" else None
        self.sender = None if self.board else processes.lsl_gesture(self.name, RESTING[:1500], FIST, 1000)
        source = f"text:{self.board.port}" if self.board else f"lsl:{self.name}"
        self.runner = processes.myofuse(
            "run", folder / "p.myofuse", "--source", source, "--no-gui", "--outlet", self.name
        )
        self.control = ControlStream(self.name)
        if self.board:
            self.control.until(REST)
            self.control.read(0.25)
            self.board.play(FIST)
        self.control.until(gesture="fist")

    def disconnect(self):
        self.board.unplug() if self.board else self.sender.kill()

    def reconnect(self):
        """With the fist still held; then the wearer rests, and makes it again."""
        performance = np.vstack([FIST[:1300], RESTING[:600], FIST])
        if self.board:
            self.board.play(performance)
            self.board.plug_in()
        else:
            self.sender = self.processes.lsl_sender(self.name, performance, 1000)


FAULTS = {
    "port unplugged": ("serial", Rig.disconnect),
    "port open but silent": ("serial", lambda rig: setattr(rig.board, "silent", True)),
    "NaN in the signal": ("serial", lambda rig: rig.board.play(FIST * np.nan)),
    "sender stuck on 100 ms": ("serial", lambda rig: rig.board.play(FIST[:100])),
    "LSL sender killed": ("lsl", Rig.disconnect),
    "LSL sender frozen": ("lsl", lambda rig: rig.sender.send_signal(signal.SIGSTOP)),
    "SIGTERM": ("lsl", lambda rig: rig.runner.terminate()),
    "recogniser killed": ("lsl", lambda rig: rig.runner.kill()),
    "recogniser frozen": ("lsl", lambda rig: rig.runner.send_signal(signal.SIGSTOP)),
}


def time_fault(folder, transport, inject):
    """Seconds until a `GestureClient` says rest, and until the process has ended, if it does."""
    with Processes(folder) as processes:
        rig = Rig(processes, folder, transport)
        with GestureClient(rig.name) as client:
            wait_for(lambda: client.command.gesture == "fist")
            time.sleep(np.random.uniform(0, 0.02))
            began = time.monotonic()
            inject(rig)
            while client.command.gesture != "rest":
                time.sleep(0.0005)
            to_rest = time.monotonic() - began
            while rig.runner.poll() is None and time.monotonic() - began < 1:
                time.sleep(0.002)
            to_exit = time.monotonic() - began if rig.runner.returncode == 0 else np.nan
        if rig.board:
            rig.board.unplug()
    return to_rest, to_exit


def disconnect_often(folder, transport, count):
    with Processes(folder) as processes:
        rig = Rig(processes, folder, transport)
        process, control = psutil.Process(rig.runner.pid), rig.control
        delays, n_stale, usage = [], 0, []
        for _ in range(count):
            usage.append((process.num_threads(), process.num_fds()))
            began = pylsl.local_clock()
            rig.disconnect()
            delays.append(control.until(NO_SIGNAL) - began)
            first = len(control.rows)
            rig.reconnect()
            control.until(UNCERTAIN)
            control.until(REST)
            n_stale += sum(row[0] == ACTIVE for row in control.rows[first:])
            control.until(gesture="fist")
        usage.append((process.num_threads(), process.num_fds()))
        if rig.board:
            rig.board.unplug()
    print(
        f"{transport}: {count} disconnections; to rest in {1000 * np.median(delays):.0f} ms, at worst "
        f"{1000 * max(delays):.0f}; {n_stale} stale commands; threads {usage[0][0]} -> {usage[-1][0]}; "
        f"descriptors {usage[0][1]} -> {usage[-1][1]}"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--disconnections", type=int, default=100)
    parser.add_argument("--rest", type=Path, metavar="DATA", help="instead, disturb the rest in these recordings")
    parser.add_argument("--method", default="default", help="with --rest")
    options = parser.parse_args()
    if options.rest:
        disturbed_rest.report(options.rest, options.method)
        return
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        calibrate(simulated_trials(Forearm(8, 1000, seed=1)), 1000).save(folder / "p.myofuse")
        for fault, (transport, inject) in FAULTS.items():
            to_rest, to_exit = 1000 * np.transpose(
                [time_fault(folder, transport, inject) for _ in range(options.repeats)]
            )
            ended = "" if np.isnan(to_exit).all() else f"; process ended after at most {to_exit.max():.0f} ms"
            print(
                f"{fault:22} rest after {np.median(to_rest):4.0f} ms, at worst {to_rest.max():4.0f}{ended}", flush=True
            )
        for transport in ("serial", "lsl"):
            disconnect_often(folder, transport, options.disconnections)


if __name__ == "__main__":
    main()
