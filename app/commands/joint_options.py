"""The joints of a run: those typed after --joint, else those that the profile remembers, else the usual ones."""

from collections.abc import Sequence

from ...models.names import MAX_NAME_LENGTH, parts_of
from ...models.profile import Profile, joints_of, with_joints
from ..errors import UsageError
from ..shown.hand import USUAL_JOINTS
from ..shown.standard_gestures import standard_name
from ..terminal.printing import note
from ..wearers import Wearer

MOST_JOINTS = 32
Joints = dict[str, tuple[str, ...]]


def _singles(gestures: Sequence[str]) -> list[str]:
    return [name for name in gestures if parts_of(name, gestures) == (name,)]


def parse_joints(texts: Sequence[str], gestures: Sequence[str]) -> Joints:
    joints, known = {}, _singles(gestures)
    for text in texts:
        name, _, pair = (part.strip() for part in text.partition("="))
        if not name or "/" not in pair or len(name) > MAX_NAME_LENGTH or not name.isprintable():
            raise UsageError(f"--joint {text!r} is not NAME=PLUS/MINUS. Give one like grip=fist/open.")
        # A gesture's own name may hold a slash.
        readings = [(pair[:at].strip(), pair[at + 1 :].strip()) for at, mark in enumerate(pair) if mark == "/"]
        plus, minus = max(readings, key=lambda reading: sum(side in known for side in reading))
        if unknown := [side for side in (plus, minus) if side not in known]:
            raise UsageError(f"--joint {name}: there is no single gesture {unknown[0]!r}. Use: {', '.join(known)}.")
        if plus == minus or name in joints or len(joints) == MOST_JOINTS:
            raise UsageError(f"--joint {name}: give each of up to {MOST_JOINTS} joints once, with two gestures.")
        joints[name] = (plus, minus)
    return joints


def joints_for(profile: Profile) -> Joints:
    if chosen := {name: pair for name, pair in joints_of(profile).items() if set(pair) <= set(profile.gestures)}:
        return chosen
    own = {standard_name(name): name for name in reversed(_singles(profile.gestures))}
    return {
        joint: (own[plus], own[minus]) for joint, (plus, minus) in USUAL_JOINTS.items() if {plus, minus} <= set(own)
    }


def remembering_joints(wearer: Wearer, profile: Profile, texts: Sequence[str]) -> Profile:
    if not (joints := parse_joints(texts, profile.gestures)) or list(joints.items()) == list(
        joints_of(profile).items()
    ):
        return profile
    profile = with_joints(profile, joints)
    try:
        wearer.save(profile, keep_previous=False)
    except (UsageError, ValueError) as error:
        note(f"Warning: the joints hold for this run only. {error}")
    return profile
