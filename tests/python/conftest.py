"""The package, built in build/python or installed, and the command line to hold it against."""

import json
import os
import subprocess
import sys
import warnings
from pathlib import Path

import carom
import numpy as np
import pandas as pd
import pytest


@pytest.fixture(autouse=True)
def no_unexpected_warnings():
    with warnings.catch_warnings():
        warnings.simplefilter("error", carom.CaromWarning)
        yield


@pytest.fixture
def command(tmp_path):
    """Runs the program, and returns its JSON and its draws."""
    program = Path(os.environ.get("CAROM", Path(__file__).parents[2] / "build" / "carom")).resolve()

    def run(*arguments):
        outputs = ["--json", "-", "--draws", tmp_path / "command.npy"]
        done = subprocess.run([program, *map(str, arguments), *outputs], capture_output=True, check=True)
        return json.loads(done.stdout), np.load(tmp_path / "command.npy")

    return run


@pytest.fixture
def python(tmp_path):
    """Starts another interpreter on some code."""
    started = []

    def start(code, **options):
        environment = os.environ | {"PYTHONPATH": str(Path(carom.__file__).parents[1]), "TERM": "xterm"}
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **options}
        started.append(
            subprocess.Popen([sys.executable, "-c", code], cwd=tmp_path, env=environment, **options)
        )
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()


@pytest.fixture
def trial():
    random = np.random.default_rng(1)
    frame = pd.DataFrame(
        {
            "dose": random.uniform(1, 9, 400),
            "age": random.integers(20, 80, 400),
            "grade": random.choice(["low", "mid", "high"], 400),
            "smokes": random.random(400) < 0.3,
        }
    )
    eta = 0.3 * frame["dose"] - 2 + frame["grade"].map({"low": 0, "mid": 0.5, "high": 1}).astype(float)
    frame["y"] = (random.logistic(size=400) < eta).astype(int)
    frame["count"] = random.poisson(np.exp(eta))
    frame["rating"] = np.digitize(eta + random.logistic(size=400), [-0.5, 1])
    return frame
