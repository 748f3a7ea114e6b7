"""Runs the program named by the environment variable CAROM, in a fresh folder for each test."""

import csv
import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest


class Program:
    def __init__(self, path, folder):
        self.path = path
        self.folder = folder
        self.started = []

    def __call__(self, *arguments, status=0, prefix=(), **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **options}
        command = [*prefix, self.path, *map(str, arguments)]
        run = subprocess.run(command, cwd=self.folder, timeout=120, **options)
        assert run.returncode == status, run.stderr
        return run

    def json(self, *arguments, **options):
        return json.loads(self(*arguments, "--json", "-", **options).stdout)

    def refusal(self, *arguments, **options):
        run = self(*arguments, status=2, **options)
        assert run.stdout == ""
        return run.stderr

    def start(self, *arguments, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **options}
        self.started.append(subprocess.Popen([self.path, *map(str, arguments)], cwd=self.folder, **options))
        return self.started[-1]


@pytest.fixture
def carom(tmp_path):
    default = Path(__file__).parents[2] / "build" / "carom"
    program = Program(Path(os.environ.get("CAROM", default)).resolve(), tmp_path)
    yield program
    for process in program.started:
        process.kill()
        process.communicate()


@pytest.fixture
def write_data(tmp_path):
    """Writes data.csv: a binary `y`, and a normal column for each name."""

    def write(names=("a", "b")):
        random = np.random.default_rng(1)
        columns = random.normal(size=(200, len(names)))
        y = random.random(200) < 1 / (1 + np.exp(-columns[:, 0]))
        with open(tmp_path / "data.csv", "w", newline="") as file:
            rows = ([int(outcome), *row.round(3)] for outcome, row in zip(y, columns, strict=True))
            csv.writer(file).writerows([["y", *names], *rows])
        return tmp_path / "data.csv"

    return write


@pytest.fixture
def slow_set_up(tmp_path):
    """A command whose set-up spends many seconds in single calls that cannot be interrupted."""
    size = 3000
    entries = [f"{i} {i} 1.25" for i in range(1, size + 1)] + [f"{i + 1} {i} -0.5" for i in range(1, size)]
    header = ["%%MatrixMarket matrix coordinate real symmetric", f"{size} {size} {len(entries)}"]
    (tmp_path / "chain.mtx").write_text("\n".join([*header, *entries]) + "\n")
    return ["gaussian", "--precision", "chain.mtx", "-c", f"x1..x{size} >= 0", "--sampler", "bps"]
