"""Runs that are killed, stopped or extended, and checkpoint files that must be refused."""

import json
import random
import resource
import signal
import time

import numpy as np
import pytest

PROBLEM = ["regress", "data.csv", "--formula", "y ~ a + b", "-c", "0 <= b <= a"]
SAVED = ["--checkpoint", "run.ckpt"]
SHORT = [*PROBLEM, "--chains", 32, "--target-ess", 1000]


@pytest.fixture(autouse=True)
def checkpoint(write_data):
    return write_data().with_name("run.ckpt")


def repeatable(result):
    """All of a result that must not depend on the clock or the hardware."""
    return {**result, "run": {**result["run"], "seconds": None, "threads": None}}


def contents(path):
    return path.read_bytes() if path.exists() else None


def wait_for_a_save(process, checkpoint, before):
    deadline = time.monotonic() + 60
    while process.poll() is None and contents(checkpoint) == before:
        assert time.monotonic() < deadline
        time.sleep(0.005)


@pytest.mark.parametrize("chains", [8, 64])
def test_twenty_kills_change_no_bit(carom, tmp_path, checkpoint, chains):
    run = [*PROBLEM, "--chains", chains, "--target-ess", 1e5, "--json", "out.json", "--draws", "out.npy"]

    def take_outputs():
        paths = tmp_path / "out.json", tmp_path / "out.npy"
        outputs = repeatable(json.loads(paths[0].read_text())), paths[1].read_bytes()
        for path in paths:
            path.unlink()
        return outputs

    start = time.monotonic()
    carom(*run)
    seconds = time.monotonic() - start
    undisturbed = take_outputs()

    moments = random.Random(1)
    left_behind = []
    run += [*SAVED, "--checkpoint-every", 0]
    while len(left_behind) < 20:
        before = contents(checkpoint)
        process = carom.start(*run, "--threads", moments.choice([1, 2, 3]))
        if len(left_behind) % 4 == 3:  # However slow the machine, some kills must follow progress.
            wait_for_a_save(process, checkpoint, before)
        time.sleep(seconds / 3 * moments.random() ** 2)
        process.kill()
        _, log = process.communicate()
        if process.returncode == -signal.SIGKILL:
            left_behind.append(contents(checkpoint))
        else:
            assert process.returncode == 0, log
            assert take_outputs() == undisturbed
            checkpoint.unlink()

    carom(*run)
    assert take_outputs() == undisturbed
    assert len(set(left_behind)) >= 5


def test_sigterm_saves_what_was_reached(carom, checkpoint):
    run = [*SHORT, *SAVED, "--chains", 2]  # Few chains have short rounds, which a stop never has to drop.
    carom(*run)
    before = checkpoint.read_bytes()
    process = carom.start(*run, "--target-ess", 1e15, "--checkpoint-every", 1000, "--json", "-")
    assert any(line.startswith("sampling: ") for line in process.stderr)
    assert checkpoint.read_bytes() == before
    process.terminate()
    output, _ = process.communicate(timeout=30)
    assert process.returncode == 3
    assert checkpoint.read_bytes() != before

    stopped = json.loads(output)["run"]
    resumed = carom.json(*run, "--threads", 3)["run"]
    assert resumed["time"] >= stopped["time"]
    assert resumed["seconds"]["sampling"] >= stopped["seconds"]["sampling"]


def test_a_finished_run_is_repeated_from_the_file_or_extended(carom, checkpoint):
    first = carom.json(*SHORT, *SAVED)
    finished = checkpoint.read_bytes()
    again = carom.json(*PROBLEM, *SAVED, "--target-ess", 1000)
    assert repeatable(again) == repeatable(first)
    assert again["run"]["chains"] == 32
    assert checkpoint.read_bytes() == finished

    longer = carom.json(*SHORT, *SAVED, "--target-ess", 20000)
    assert min(parameter["ess"] for parameter in longer["parameters"]) >= 20000
    assert longer["run"]["seconds"]["warmup"] == first["run"]["seconds"]["warmup"]


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda old: b"", "is empty"),
        (lambda old: old[: len(old) // 2], "cut short"),
        (lambda old: old[:-20] + bytes([old[-20] ^ 1]) + old[-19:], "checksum"),
        (lambda old: old[:16] + b"\x63" + old[17:], "version 99"),
        (lambda old: old[:24] + b"\xff" * 8 + old[32:], "damaged"),
        (lambda old: b"my thesis\n", "not a carom checkpoint"),
    ],
)
def test_a_damaged_file_is_refused_and_left_alone(carom, checkpoint, damage, words):
    carom(*SHORT, *SAVED)
    damaged = damage(checkpoint.read_bytes())
    checkpoint.write_bytes(damaged)
    message = carom.refusal(*SHORT, *SAVED)
    assert "run.ckpt" in message and words in message
    assert checkpoint.read_bytes() == damaged


def test_another_runs_file_is_refused_and_left_alone(carom, checkpoint):
    carom(*SHORT, *SAVED)
    saved = checkpoint.read_bytes()
    for change, words in [
        (["--seed", 2], "--seed 1"),
        (["--chains", 64], "--chains 32"),
        (["--sampler", "zigzag"], "--sampler bps"),
        (["-c", "a <= 5"], "other constraints"),
        (["--draws", "draws.csv"], "no --draws"),
    ]:
        assert words in carom.refusal(*SHORT, *SAVED, *change)
    with checkpoint.with_name("data.csv").open("a") as data:
        data.write("1,0.5,0.5\n")
    assert "other data" in carom.refusal(*SHORT, *SAVED)
    assert checkpoint.read_bytes() == saved


def test_draws_carry_on_with_the_saved_number_of_chains(carom, checkpoint):
    drawn = [*PROBLEM, "--target-ess", 1000, *SAVED, "--draws"]
    carom(*drawn, "first.npy", "--chains", 48)
    assert carom.json(*drawn, "second.npy")["run"]["chains"] == 48
    first, second = (np.load(checkpoint.with_name(name)) for name in ("first.npy", "second.npy"))
    np.testing.assert_array_equal(first.ravel(), second.ravel())


@pytest.mark.parametrize("path", ["missing/run.ckpt", ".", "/dev/null"])
def test_a_path_that_cannot_hold_a_checkpoint_is_refused_before_sampling(carom, path):
    assert "--checkpoint" in carom.refusal(*PROBLEM, "--target-ess", 1e15, "--checkpoint", path)


def test_a_failed_save_keeps_the_last_checkpoint(carom, checkpoint):
    carom(*SHORT, *SAVED)
    saved = checkpoint.read_bytes()

    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    longer = [*SHORT, *SAVED, "--target-ess", 1e5]
    failed = carom(*longer, "--checkpoint-every", 0, status=1, preexec_fn=limit_files)
    assert "cannot write run.ckpt" in failed.stderr
    finished = carom(*longer, "--checkpoint-every", 1000, preexec_fn=limit_files)
    assert "not in its checkpoint" in finished.stderr
    assert checkpoint.read_bytes() == saved
