"""Progress, and runs that are stopped by a signal."""

import json
import os
import pty
import select
import signal
import subprocess

import pytest

ENDLESS = ["uniform", "-c", "0 <= a <= b <= 1", "--target-ess", 1e12, "--threads", 1]


def read_until(descriptor, word):
    text = b""
    while word not in text:
        assert select.select([descriptor], [], [], 60)[0], text
        more = os.read(descriptor, 4096)
        assert more, text
        text += more
    return text


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_gives_what_was_reached_marked_as_partial(carom, tmp_path, number):
    process = carom.start(*ENDLESS, "--json", "result.json")
    log = read_until(process.stderr.fileno(), b"left\n")
    process.send_signal(number)
    table, _ = process.communicate(timeout=20)

    assert b"sampling: " in log and b"\r" not in log and b"\x1b" not in log
    assert process.returncode == 3
    assert "Interrupted: these are partial results" in table
    result = json.loads((tmp_path / "result.json").read_text())
    assert result["interrupted"]
    assert result["parameters"][0]["mean"] == pytest.approx(1 / 3, abs=5 * result["parameters"][0]["mcse"])


def test_a_terminal_gets_one_line_with_the_time_left(carom):
    ours, theirs = pty.openpty()
    carom.start(*ENDLESS, stderr=theirs, env={**os.environ, "TERM": "xterm"})
    shown = read_until(ours, b" left\r")
    os.close(ours)
    os.close(theirs)
    assert b"\r\x1b[Ksampling: " in shown
    assert b"left\r\n" not in shown


def assert_stops_with_no_estimates(process, folder):
    process.terminate()
    assert process.wait(timeout=5) == 3
    assert "Interrupted before sampling began" in process.stdout.read()
    result = json.loads((folder / "result.json").read_text())
    assert (result["interrupted"], result["trustworthy"], result["parameters"]) == (True, False, [])


def test_a_long_set_up_shows_its_step_and_ends_on_one_signal(carom, slow_set_up, tmp_path):
    process = carom.start(*slow_set_up, "--json", "result.json")
    assert b"setting up: " in read_until(process.stderr.fileno(), b" s, ")
    assert_stops_with_no_estimates(process, tmp_path)


def test_so_does_the_reading_of_an_input_that_never_ends(carom, tmp_path):
    (tmp_path / "draws.csv").write_text("older")
    outputs = ["--json", "result.json", "--draws", "draws.csv"]
    process = carom.start("regress", "-", "--formula", "y ~ a", *outputs, stdin=subprocess.PIPE)
    read_until(process.stderr.fileno(), b"reading: ")
    assert_stops_with_no_estimates(process, tmp_path)
    assert (tmp_path / "draws.csv").read_text() == "older"
