"""`myofuse calibrate`."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ...drivers.files import ReadOptions
from ...drivers.lsl_scope import load_lsl
from ...drivers.simulator import Simulator
from ...models.learning import calibrate, method_of, refresh_with_placement, resolve_method
from ...models.names import REST, class_names, gesture_name
from ...models.profile import Profile, check_fit, joints_of, source_of, with_joints, with_source
from ...models.trial import check_signal_form
from ...realtime.acquisition import Acquisition
from ..errors import UsageError
from ..evaluation.grade import assess
from ..flows.calibration import goals
from ..flows.calibration.draft import Draft
from ..flows.calibration.flow import CalibrationFlow
from ..flows.calibration.goals import warm_up_calibration
from ..flows.window_or_terminal import Presenter
from ..recordings.datasets import Labelling, load_dataset
from ..shown.flow_screen import Screen
from ..shown.standard_gestures import DEFAULT_GESTURES
from ..terminal.compile_notice import announce_compilation
from ..terminal.flow_view import print_screen
from ..terminal.printing import note, say, shell_word
from ..wearers import Wearer
from .joint_options import parse_joints
from .source_options import SourceOptions


@dataclass(frozen=True)
class Task:
    """What to calibrate."""

    gestures: str | None = None
    add: str | None = None
    refresh: bool = False
    n_positions: int = 1
    method: str = "default"
    joints: Sequence[str] = ()

    def __post_init__(self) -> None:
        if resolve_method(self.method) and (self.add or self.refresh):
            raise UsageError("--add and --refresh keep the profile's method. Leave out --method.")
        if self.add and (self.refresh or self.gestures):
            raise UsageError("--add names its own gestures. Leave out --refresh and --gestures.")

    @property
    def names(self) -> list[str]:
        items = (self.add or self.gestures or "").split(",")
        return list(dict.fromkeys(gesture_name(item) for item in items if item.strip()))

    def jointed(self, profile: Profile, old: Profile | None) -> Profile:
        return with_joints(profile, parse_joints(self.joints, profile.gestures) or (joints_of(old) if old else {}))

    def goal(self, old: Profile | None) -> goals.Goal:
        if old and self.refresh:
            return goals.refreshed(old, self.names)
        names = self.names or DEFAULT_GESTURES
        class_names([REST, *names, *(old.gestures if old else ())])
        return (
            goals.extended(old, names, self.n_positions)
            if old
            else goals.new_profile(names, self.n_positions, self.method)
        )


def _report_saved(name: str, wearer: Wearer, profile: Profile, remark: str) -> None:
    result = assess(profile)
    graded = Screen(result.headline, result.figures, confusion=result.confusion, advice=result.advice)
    print_screen(Screen(remark) if remark else graded)
    say(f"Saved {wearer.path}")
    say(f"Next: myofuse run {shell_word(name)}" + ("" if source_of(profile) else " --source SOURCE"))


def calibrate_from_files(name: str, paths: list[Path], task: Task, options: ReadOptions, labelling: Labelling) -> None:
    wearer = Wearer.named(name)
    old = wearer.load() if task.refresh or task.add else None
    wearer.prepare_folder()
    dataset = load_dataset(paths, replace(options, fallback_rate=old.rate if old else None), labelling, note)
    trials, remark = dataset.trials, ""
    if names := task.names:
        if missing := set(names) - {trial.gesture for trial in trials}:
            raise UsageError(f"The files hold no trial of {min(missing)!r}. Name gestures from the list above.")
        trials = [trial for trial in trials if trial.gesture in (*names, REST)]
    if old:
        check_fit(old, trials[0].samples.shape[1], dataset.rate)
    with announce_compilation():
        if old and task.refresh:
            profile, placement = refresh_with_placement(old, trials)
            remark = placement.describe(old.n_channels)
        elif old:
            profile = with_source(calibrate([*old.trials, *trials], old.rate, method=method_of(old)), source_of(old))
        else:
            profile = calibrate(trials, dataset.rate, method=task.method)
    wearer.save(task.jointed(profile, old))
    _report_saved(name, wearer, profile, remark)


def calibrate_guided(name: str, task: Task, options: SourceOptions, gui: bool) -> None:
    wearer = Wearer.named(name)
    old = wearer.load() if task.refresh or task.add else None
    goal = task.goal(old)
    joints = parse_joints(
        task.joints,
        [*(old.gestures if old else ()), *dict.fromkeys(cue.gesture for cue in goal.plan if cue.gesture != REST)],
    )
    wearer.prepare_folder()
    load_lsl(options.lsl_scope)
    presenter = Presenter(gui)
    if not options.source and not (old and source_of(old)):
        options = replace(options, source=presenter.ask_for_source())
    spec, source = options.spec(old), options.open(old)
    if isinstance(source, Simulator):
        source.perform(REST)
    with announce_compilation():
        warm_up_calibration()
    check = functools.partial(check_fit, old) if old else lambda n_channels, rate: check_signal_form(rate, n_channels)
    feed = Acquisition(source, note, check, old.rate if old else None)
    draft = None if goal.is_refresh else Draft(wearer.beside("draft"), f"{spec.source} {spec.channels}")
    saved: list[Profile] = []

    def save(profile: Profile) -> None:
        saved.append(with_joints(with_source(profile, spec.as_text()), joints or (joints_of(old) if old else {})))
        wearer.save(saved[-1], keep_previous=len(saved) == 1)

    flow = CalibrationFlow(goal, feed, draft, save, presenter.attended)
    feed.start()
    try:
        presenter.run(flow, f"myofuse: calibrating {wearer.name}")
    finally:
        feed.stop()
        if draft and flow.recorded and not flow.assessment:
            note(f"{len(flow.recorded)} finished repetitions are kept. Run the same command to resume.")
    if not flow.assessment:
        raise UsageError("The calibration was stopped before its end.")
    if draft:
        draft.discard()
    _report_saved(name, wearer, saved[-1], flow.screen().instruction if goal.is_refresh else "")
