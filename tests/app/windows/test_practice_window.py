import csv
import queue

from PyQt5.QtCore import Qt

from myofuse.app.flows.practice.flow import PracticeFlow
from myofuse.app.flows.practice.tasks import cursor_task, motion_test
from myofuse.app.windows.flow_window import FlowWindow
from myofuse.realtime import Recognizer


def test_both_tasks_from_start_to_saved_results(show, qtbot, profile, arm, tmp_path):
    recognizer, waiting = Recognizer(profile), []
    (tmp_path / "motion-2026-01-05-093000.csv").write_text("completed;selection_s\r\n1;0,5\r\n0;\r\n", "utf-16")

    def next_decision(timeout):
        waiting.append(None)
        if len(waiting) % 30 == 0:  # let the window draw
            raise queue.Empty
        return next(d for _ in range(10) for d in recognizer.push(arm.generate(20)))

    tasks = {"motion": motion_test(profile.gestures, 1), "cursor": cursor_task(profile.gestures)}
    flow = PracticeFlow(tasks, next_decision, 0.02, tmp_path, attended=True, perform=arm.perform)
    window = show(FlowWindow(flow, "test"))
    for n_done, running in enumerate((lambda screen: screen.holding, lambda screen: screen.arena), 1):
        qtbot.keyClick(window, Qt.Key_Return)
        qtbot.waitUntil(lambda running=running: bool(running(flow.screen())))
        window.shoot(f"task{n_done}")
        qtbot.waitUntil(lambda n_done=n_done: len(flow.results) == n_done, timeout=60_000)
        window.shoot(f"result{n_done}")
        qtbot.keyClick(window, Qt.Key_Return)
    assert not window.isVisible()

    motion, cursor = (result.table for result in flow.results)
    assert (motion[1][1], motion[2], cursor[1][1]) == ("100%", ["2026-01-05 09:30", "50%", "0.50 s", "-"], "100%")
    rows = list(csv.DictReader(next(tmp_path.glob("cursor-*.csv")).read_text("utf-8-sig").splitlines()))
    assert len(rows) == 8
    assert all(0.5 < float(row["throughput_bits_per_s"]) < 5 for row in rows)
