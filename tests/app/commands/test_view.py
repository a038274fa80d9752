from tests.support.boards import Board
from tests.support.processes import myofuse
from tests.support.terminal import Terminal


def test_in_a_terminal(profile, processes):
    with Terminal(processes, "view", "--source", "sim", "--channels", 3, "--no-gui") as terminal:
        terminal.press("", until="Channel 3: good")
        terminal.press("", until="spectrum")
        terminal.end("q")


def test_what_it_records_of_a_board_plays_to_a_profile(profile_path, arm, tmp_path, name):
    with Board(tmp_path / "port", arm.hold("fist", 3).round(), 1000) as board:
        seen = myofuse(
            "view", "--source", f"text:{board.port}", "--no-gui", "--seconds", 2, "--record", tmp_path / "r.csv"
        )
    assert int(seen.stdout.split("8 channels, measured ")[-1].split()[0]) in range(980, 1020)
    assert "fist" in myofuse("run", profile_path, "--source", f"file:{tmp_path / 'r.csv'}", "--fast").stdout
