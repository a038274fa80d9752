"""`myofuse calibrate`."""

from pathlib import Path

from ...drivers.files import ReadOptions
from ...models.training import calibrate
from ..console import note, say
from ..datasets import Labelling, load_dataset
from ..first_use import announce_compilation
from ..wearers import Wearer


def calibrate_from_files(name: str, paths: list[Path], options: ReadOptions, labelling: Labelling) -> None:
    wearer = Wearer.named(name)
    wearer.prepare_folder()
    dataset = load_dataset(paths, options, labelling, note)
    with announce_compilation():
        profile = calibrate(dataset.trials, dataset.rate)
    wearer.save(profile)
    say(f"Saved {wearer.path}")
