"""Drive a five-servo hand over a serial port, from `myofuse run`.

    python examples/servo_hand.py PORT [--outlet NAME]

Fifty times a second it sends five angles, thumb first, like "90,0,0,0,0". A gesture moves the fingers
towards its pose, as fast as its strength asks. On anything else they stay where they are, so a lost
signal neither crushes nor drops what the hand holds. Nor does a restart: the angles are kept in a
file, and nothing is sent before the first gesture.
"""

import argparse
import json
import time
from pathlib import Path
from urllib.parse import quote

import platformdirs
import serial

from myofuse.realtime import Command, GestureClient

POSES = {"open": (0, 0, 0, 0, 0), "fist": (150, 170, 170, 170, 170), "pinch": (110, 120, 0, 0, 0)}
DEGREES_PER_SECOND = 180
TICK_SECONDS = 0.02


def moved(angles: list[float], command: Command) -> list[float]:
    step = DEGREES_PER_SECOND * TICK_SECONDS * command.strength
    pose = POSES.get(command.gesture, angles)
    return [angle + max(-step, min(step, goal - angle)) for angle, goal in zip(angles, pose, strict=True)]


def remembered(memory: Path) -> list[float]:
    try:
        return [
            min(max(float(angle), 0), 180) for angle, _ in zip(json.loads(memory.read_text()), range(5), strict=True)
        ]
    except (OSError, ValueError, TypeError):
        print("The hand's pose is not known. The first gesture will start from an open hand.", flush=True)
        return [0.0] * 5


def drive(port: str, outlet: str) -> None:
    memory = platformdirs.user_state_path("myofuse-servo-hand", ensure_exists=True) / f"{quote(port, '')}.json"
    angles, has_moved = remembered(memory), False
    hand = serial.Serial(None, 115_200, write_timeout=1, exclusive=True)
    hand.port, hand.dtr = port, False  # raising DTR resets many boards, whose servos then go home
    with hand, GestureClient(outlet) as client:
        while True:
            if angles != (angles := moved(angles, client.command)):
                memory.with_suffix(".part").write_text(json.dumps(angles))
                memory.with_suffix(".part").replace(memory)
                has_moved = True
            if has_moved:
                hand.write(",".join(f"{angle:.0f}" for angle in angles).encode() + b"\n")
            time.sleep(TICK_SECONDS)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("port")
    parser.add_argument("--outlet", default="myofuse")
    arguments = parser.parse_args()
    try:
        drive(arguments.port, arguments.outlet)
    except serial.SerialException as error:
        raise SystemExit(f"The hand's port failed ({error}). Check the cable and the port's name.") from None
    except KeyboardInterrupt:
        pass
