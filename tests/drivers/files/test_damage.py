"""Whatever is done to a recording, it is refused with a `SourceError`, or it is read."""

import contextlib
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import io

from myofuse.drivers.files import ReadOptions, open_recordings
from myofuse.drivers.source import SourceError
from tests.support.archives import npy_header

OWN = Path(__file__).parents[2] / "fixtures/version-1.csv"
SPLICES = st.sampled_from([b"", b"\0" * 9, b"9" * 5000, b'"', b"\xff\xfe", b"\n#! ", b"1e999", b"\r", b",,,", b"-"])


@pytest.fixture(scope="module", params=[".csv", ".npy", ".npz", ".mat"])
def path(request, tmp_path_factory):
    path, samples = tmp_path_factory.mktemp("damage") / f"r{request.param}", open_recordings(OWN, ReadOptions())
    samples = samples[0].load()[0][:300]
    writers = {
        ".csv": lambda: path.write_bytes(OWN.read_bytes()[:9000]),
        ".npy": lambda: np.save(path, samples),
        ".npz": lambda: np.savez_compressed(path, emg=samples, fs=500),
        ".mat": lambda: io.savemat(path, {"emg": samples, "fs": 500}, do_compression=True),
    }
    writers[request.param]()
    return path


@given(st.lists(st.tuples(st.floats(0, 1), st.integers(0, 40), SPLICES), min_size=1, max_size=3))
def test_bytes_cut_out_or_put_in(path, harms):
    content, damaged = bytearray(path.read_bytes()), path.with_stem("damaged")
    for place, length, splice in harms:
        at = int(place**3 * len(content))  # mostly in the header
        content[at : at + length] = splice
    damaged.write_bytes(content)
    with contextlib.suppress(SourceError):
        for recording in open_recordings(damaged, ReadOptions(fallback_rate=500)):
            assert recording.load()[0].shape[1] == len(recording.channels)


@pytest.mark.parametrize("suffix", [".npy", ".npz"])
def test_too_many_small_integers_are_refused_before_they_are_read(tmp_path, suffix):
    path, header = tmp_path / f"big{suffix}", npy_header((40_000_000, 8), "|i1")
    if suffix == ".npy":
        with path.open("wb") as file:
            file.truncate(file.write(header) + 320_000_000)
    else:
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("emg.npy", header)
    tracemalloc.start()
    with pytest.raises(SourceError, match="the most that can be loaded"):
        open_recordings(path, ReadOptions(rate=1000, channels="1-8"))[0].load()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50e6
