"""`myofuse practice`."""

import queue

from ...drivers.simulator import Simulator
from ...models.profile import fitted_of
from ...realtime.decision import Decision
from ...realtime.live import LiveLoop
from ...realtime.pipeline import Pipeline
from ..errors import UsageError
from ..flows.practice.flow import PracticeFlow
from ..flows.practice.tasks import cursor_task, motion_test
from ..flows.window_or_terminal import Presenter
from ..terminal.compile_notice import announce_compilation
from ..terminal.flow_view import print_screen
from ..terminal.printing import note
from ..wearers import Wearer
from .source_options import SourceOptions


def practice(name: str, options: SourceOptions, task: str | None, responsiveness: float, gui: bool) -> None:
    wearer = Wearer.named(name)
    profile = wearer.load()
    wearer.prepare_folder()
    tasks = {"motion": motion_test(profile.gestures)} if task != "cursor" else {}
    if task != "motion" and len(profile.gestures) >= 2:
        tasks["cursor"] = cursor_task(profile.gestures)
    if not tasks:
        raise UsageError("The cursor task needs two gestures. Add one with `myofuse calibrate --add`.")
    source, presenter = options.open(profile), Presenter(gui)
    with announce_compilation():
        pipeline = Pipeline(profile)
    pipeline.set_responsiveness(responsiveness)
    decisions: queue.SimpleQueue[Decision] = queue.SimpleQueue()
    pipeline.listeners.append(lambda step: decisions.put(step.published) if step.published else None)
    loop = LiveLoop(pipeline, source, outlet=None, notify=note)  # practice must never move a real hand

    def next_decision(timeout: float) -> Decision:
        if loop.finished.is_set():
            raise loop.error or UsageError("The recording ended before the task. Practise with a device, or sim.")
        return decisions.get(timeout=timeout)

    perform = source.perform if isinstance(source, Simulator) else None
    hop_seconds = fitted_of(profile).settings.hop_seconds
    flow = PracticeFlow(tasks, next_decision, hop_seconds, wearer.beside("practice"), presenter.attended, perform)
    loop.start()
    try:
        presenter.run(flow, f"myofuse: {wearer.name} practises")
    finally:
        loop.stop()
        for result in flow.results:
            print_screen(result)
