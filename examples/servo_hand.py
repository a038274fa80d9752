"""Drive a five-servo hand over a serial port, from `myofuse run`.

    python examples/servo_hand.py PORT [--outlet NAME]

Fifty times a second it sends five angles, thumb first, like "90,0,0,0,0". A gesture moves the fingers
towards its pose, as fast as its strength asks. On anything else they stay where they are, so a lost
signal neither crushes nor drops what the hand holds.
"""

import argparse
import time

import serial

from myofuse.realtime import Command, GestureClient

POSES = {"open": (0, 0, 0, 0, 0), "fist": (150, 170, 170, 170, 170), "pinch": (110, 120, 0, 0, 0)}
DEGREES_PER_SECOND = 180
TICK_SECONDS = 0.02


def moved(angles: list[float], command: Command) -> list[float]:
    step = DEGREES_PER_SECOND * TICK_SECONDS * command.strength
    pose = POSES.get(command.gesture, angles)
    return [angle + max(-step, min(step, goal - angle)) for angle, goal in zip(angles, pose, strict=True)]


def drive(port: str, outlet: str) -> None:
    angles = [0.0] * 5
    with serial.Serial(port, 115_200, write_timeout=1, exclusive=True) as hand, GestureClient(outlet) as client:
        while True:
            angles = moved(angles, client.command)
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
