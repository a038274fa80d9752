import json
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from scipy import io

from tests.support.processes import myofuse

MARKUP = "<script>拳 [bold]"
EXAMPLES = re.findall(
    r"^myofuse (evaluate DATA/.*)$", (Path(__file__).parents[3] / "docs/recordings.md").read_text(), re.M
)


@pytest.fixture
def session(trials, tmp_path):
    names = {"fist": MARKUP, "rest": " Rest "}
    lines = [
        f"{','.join(f'{v:.1f}' for v in row)},{names.get(t.gesture, t.gesture)}\n" for t in trials for row in t.samples
    ]
    (tmp_path / "session.csv").write_text("".join(lines), encoding="utf-8")
    return tmp_path / "session.csv"


def test_a_continuous_recording_in_parallel_with_a_report(profile, session, tmp_path):
    command = ("evaluate", session, "--rate", 1000, "--folds", 3)
    result = json.loads(myofuse(*command, "--json", "--jobs", 2, "--report", tmp_path / "r.html").stdout)
    figures = result["methods"]["default"]
    assert figures["classes"][:2] == ["rest", MARKUP]
    assert min(figures["overall"]["accuracy"], figures["overall"]["heard"]) > 90
    assert (figures["grade"], figures["overall"]["wrong"]) == ("good", 0)
    assert 50 < figures["gestures"][MARKUP]["delay_ms"] < 500
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;拳" in page
    assert not re.search("<script|src=|href=", page)
    assert re.search(rf"{re.escape(MARKUP)} +3 +{figures['gestures'][MARKUP]['heard']:.1f}", myofuse(*command).stdout)


def test_a_file_cannot_be_both_training_and_test(session):
    assert "in both" in myofuse("evaluate", session.parent, "--test", session).stderr


def test_every_way_of_saving_gives_the_same_decisions(profile_path, arm, tmp_path):
    samples = np.vstack([arm.hold("rest", 0.5), arm.hold("open", 1)]).round(1)
    np.savetxt(tmp_path / "a.csv", samples, "%.1f", ",")
    (tmp_path / "a.txt").write_text((tmp_path / "a.csv").read_text().replace(",", ";").replace(".", ","), "utf-16")
    np.save(tmp_path / "a.npy", samples)
    io.savemat(tmp_path / "a.mat", {"emg": samples})
    runs = [myofuse("run", profile_path, "--source", f"file:{p}", "--fast", "--jsonl") for p in tmp_path.glob("a.*")]
    (output,) = {run.stdout for run in runs}
    assert '"gesture": "open"' in output


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.split("/")[1])
def test_each_public_set_as_the_docs_give_it(profile, data, example):
    arguments = [word.replace("DATA", str(data)) for word in shlex.split(example)]
    result = myofuse(*arguments, "--folds", 2, "--json")
    assert json.loads(result.stdout)["methods"]["default"]["overall"]["accuracy"] > 70, result.stderr
