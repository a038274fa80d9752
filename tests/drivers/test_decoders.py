import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from myofuse.drivers.protocols.bitalino import BitalinoDecoder
from myofuse.drivers.protocols.chords import ChordsDecoder
from myofuse.drivers.protocols.cyton import MICROVOLTS_PER_COUNT, CytonDecoder
from myofuse.drivers.protocols.spikershield import SpikerDecoder
from myofuse.drivers.protocols.text import TextDecoder
from tests.support import frames

FORMATS = {
    "text": (TextDecoder, frames.text, 3, 1),
    "chords": (ChordsDecoder, frames.chords, 6, 1),
    "cyton": (CytonDecoder, frames.cyton, 8, MICROVOLTS_PER_COUNT),
    "bitalino": (lambda: BitalinoDecoder(4), frames.bitalino, 4, 1),
    "spikershield": (SpikerDecoder, frames.spiker, 3, 1),
}
every_format = pytest.mark.parametrize("kind", FORMATS)


def decode(decoder, pieces):
    chunks = [decoder.feed(piece) for piece in pieces]
    return [row for chunk in chunks for row in chunk.samples.tolist()], sum(chunk.lost for chunk in chunks)


def numbered_frames(kind, count=200):
    """Frames whose first channel counts from 100."""
    _, encode, n_channels, _ = FORMATS[kind]
    codes = np.random.default_rng(0).integers(0, 1024, (count, n_channels))
    codes[:, 0] = 100 + np.arange(count)
    return codes.tolist(), [encode(row, counter) for counter, row in enumerate(codes)]


def decode_codes(kind, data, cuts=()):
    cuts = [0, *sorted(cuts), None]
    rows, lost = decode(FORMATS[kind][0](), [data[a:b] for a, b in zip(cuts, cuts[1:], strict=False)])  # noqa: RUF007
    return np.round(np.array(rows) / FORMATS[kind][3]).tolist(), lost


@pytest.mark.parametrize(
    ("decoder", "encode", "frame", "counter", "codes", "unit"),
    [
        (ChordsDecoder(), frames.chords, "C77C2A2000206C1B5800003FFF000101", 42, [8192, 8300, 7000, 0, 16383, 1], 1),
        (
            CytonDecoder(),
            frames.cyton,
            "A007000001FFFFFF00117AFFEE867FFFFF8000000000000186A0000000000000C0",
            7,
            [1, -1, 4474, -4474, 8388607, -8388608, 0, 100000],
            0.0223517,
        ),
        (BitalinoDecoder(2), frames.bitalino, "9091C952", 5, [612, 400], 1),
        (BitalinoDecoder(4), frames.bitalino, "10C0FFBC02C8FB", 15, [512, 700, 1023, 1], 1),
        (BitalinoDecoder(6), frames.bitalino, "7F4806AF2C010809", 0, [512, 300, 700, 100, 33, 63], 1),
        (SpikerDecoder(), frames.spiker, "8403022C", 0, [515, 300], 1),
        (SpikerDecoder(), frames.spiker, "C0006039", 0, [8192, 12345], 1),
        (TextDecoder(), frames.text, "3531322C3439380D0A", 0, [512, 498], 1),
    ],
)
def test_reference_frames(decoder, encode, frame, counter, codes, unit):
    def filler(counters):
        return b"".join(encode([3] * len(codes), number) for number in counters)

    stream = filler(range(counter - 20, counter)) + bytes.fromhex(frame) + filler([counter + 1])
    rows, lost = decode(decoder, [stream])
    assert pytest.approx([code * unit for code in codes], rel=1e-5) in rows
    assert lost == 0


def test_a_real_cyton_log(data):
    lines = (data / "formats/cyton_bytes/raw_packets.log").read_text().splitlines()
    packets = [bytes.fromhex(line.split(maxsplit=2)[2]) for line in lines]
    valid = [packet for packet in packets if packet[0] == 0xA0 and packet[32] in range(0xC0, 0xC7)]
    expected = [int.from_bytes(packet[2:5], "big", signed=True) for packet in valid]
    codes, _ = decode_codes("cyton", b"".join(packets), range(0, 60_000, 97))
    assert {row[0] for row in codes} <= set(expected)
    assert [row[0] for row in codes[:50]] == expected[:50]
    assert len(codes) > 0.97 * len(valid) > 500


@every_format
@given(start=st.integers(0, 40), cuts=st.lists(st.integers(0, 3000), max_size=40))
def test_it_locks_on_mid_frame_however_the_bytes_are_split(kind, start, cuts):
    codes, encoded = numbered_frames(kind)
    data = b"".join(encoded)[start:]
    rows, lost = decode_codes(kind, data, cuts)
    assert (rows, lost) == decode_codes(kind, data)
    first = codes.index(rows[0])
    assert rows == codes[first : first + len(rows)]
    assert len(rows) >= 180
    assert lost == 0


@every_format
@given(offset=st.integers(0, 30), n_lost=st.integers(0, 50), noise=st.binary(max_size=200))
def test_it_recovers_from_lost_bytes_and_noise_within_a_few_frames(kind, offset, n_lost, noise):
    codes, encoded = numbered_frames(kind)
    data, at = b"".join(encoded), len(b"".join(encoded[:80])) + offset
    rows, _ = decode_codes(kind, data[:at] + noise + data[at + n_lost :], [at + 3])
    resumed = 80 + (offset + n_lost) // min(map(len, encoded)) + 3
    assert all(row in rows for row in codes[20:79] + codes[resumed:-1])
    assert sum(row not in codes for row in rows) <= 3


@pytest.mark.parametrize(("kind", "n_lost"), [("chords", 1), ("chords", 40), ("cyton", 9), ("bitalino", 5)])
def test_lost_frames_are_counted(kind, n_lost):
    codes, encoded = numbered_frames(kind)
    del codes[50 : 50 + n_lost], encoded[50 : 50 + n_lost]
    assert decode_codes(kind, b"".join(encoded)) == (codes, n_lost)


@every_format
def test_a_broken_frame_is_counted(kind):
    _, encoded = numbered_frames(kind)
    encoded[50] = b"?\n" if kind == "text" else encoded[50][:-1]
    assert 1 <= decode_codes(kind, b"".join(encoded))[1] <= 2


@every_format
@pytest.mark.parametrize("endless", [np.random.default_rng(0).bytes(4096), bytes(4096), b"7" * 4096, b"\xff" * 4096])
def test_endless_garbage_takes_no_memory(kind, endless):
    decoder = FORMATS[kind][0]()
    decoder.feed(b"\xff\xff\x01\x01\x80\xff")
    tracemalloc.start()
    n_samples = sum(len(decoder.feed(endless).samples) for _ in range(30))
    kept, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert n_samples == 0
    assert kept < 60_000


@given(at=st.integers(100, 500), cuts=st.lists(st.integers(100, 550), max_size=10))
def test_a_spiker_message_is_cut_out_wherever_it_falls(at, cuts):
    data = b"".join(numbered_frames("spikershield")[1])
    spliced = data[:at] + frames.spiker_message(b"HWT:MUSCLESS;EVNT:1;") + data[at:]
    assert decode_codes("spikershield", spliced, cuts) == decode_codes("spikershield", data)


@pytest.mark.parametrize(
    "line",
    [
        "512,-3.5\n",
        "512, -3.5,\r\n",
        "512\t-3.5\r",
        " 512   -3.5 \n",
        "512;-3.5;\n",
        "512,0;-3,5\n",
        "512|-3.5\n",
        "512:-3.5\n",
        "a:512,b:-3.5\n",
        "A0: 512\tA1: -3.5\n",
        "Sensor 1: 512 Sensor 2: -3.5\n",
        "x=512 mV, y=-35e-1 mV\n",
        "EMG: 512 -3.5\n",
        "EMG,512,-3.5\n",
        '{"ch1":512,"ch2":-3.5}\n',
        "[512, -3.5]\n",
    ],
)
def test_text_as_sketches_print_it(line):
    boot = b"\x00\xfe12\nets Jun  8 2016 00:22:57\r\nrst:0x1 (POWERON_RESET)\nRate: 500\n1,2,3\nch1,ch2\n"
    assert decode(TextDecoder(), [boot + line.encode() * 20]) == ([[512, -3.5]] * 20, 0)


def test_what_an_arduino_prints_for_no_number_is_not_finite():
    rows, _ = decode(TextDecoder(), [b"1,2\n" * 20 + b"nan,ovf\n"])
    assert not np.isfinite(rows[-1]).any()
