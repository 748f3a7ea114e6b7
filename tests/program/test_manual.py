"""The manual's examples run as pasted, and print what it shows."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
INTERPRETERS = {"sh": ["bash", "-e", "-c"], "python": [sys.executable, "-c"]}
EXAMPLE = re.compile(r"^```(sh|python)\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?", re.DOTALL | re.MULTILINE)
NUMBER = re.compile(r"-?\d[\d,.]*")
PROCESSOR = re.compile(r"^(Device: |\d+ chains of |[\d.]+ s: ).*")


@pytest.fixture
def paste(carom, tmp_path):
    """Runs a page's examples in a likeness of a built checkout, and returns what each printed and shows."""
    (tmp_path / "docs").symlink_to(ROOT / "docs")
    (tmp_path / "build").mkdir()
    (tmp_path / "build" / "carom").symlink_to(carom.path)
    environment = os.environ | {"PATH": f"{tmp_path / 'build'}:{os.environ['PATH']}"}
    environment["PYTHONPATH"] = str(carom.path.parent / "python")
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True, "timeout": 120}

    def run(page):
        outputs = []
        for language, code, shown in EXAMPLE.findall((ROOT / page).read_text()):
            done = subprocess.run([*INTERPRETERS[language], code], cwd=tmp_path, env=environment, **options)
            assert done.returncode == 0, code + done.stdout
            outputs.append((done.stdout, shown))
        return outputs

    return run


def words(line):
    return NUMBER.sub("0", line).split()


def numbers(line):
    return [float(word.replace(",", "")) for word in line.split() if NUMBER.fullmatch(word)]


def assert_alike(printed, shown):
    """Another processor gives other paths, so estimates need only agree within their errors."""
    for ours, theirs in zip(printed.splitlines(), shown.splitlines(), strict=True):
        if PROCESSOR.match(theirs):
            assert PROCESSOR.match(ours)
        elif len(numbers(theirs)) >= 8:
            assert words(ours) == words(theirs)
            mean, sd, mcse, *quantiles, _, _ = numbers(theirs)[-8:]
            assert numbers(ours)[-8:-6] == pytest.approx([mean, sd], abs=8 * mcse)
            assert numbers(ours)[-5:-2] == pytest.approx(quantiles, abs=0.2 * sd)
        else:
            assert ours.split() == theirs.split()


@pytest.mark.parametrize(
    ("page", "least_shown"), [("README.md", 1), ("docs/tutorial.md", 5), ("docs/fluxes.md", 1)]
)
def test_a_page_prints_what_it_shows(paste, page, least_shown):
    outputs = [(printed, shown) for printed, shown in paste(page) if shown]
    assert len(outputs) >= least_shown
    for printed, shown in outputs:
        assert_alike(printed, shown)


def test_each_command_has_an_example_that_runs(paste):
    assert len(paste("docs/commands.md")) >= 3


def test_the_examples_of_models_run(paste):
    assert len(paste("docs/models.md")) >= 2


def test_the_examples_in_python_run_with_no_warning(paste):
    outputs = paste("docs/python.md")
    assert len(outputs) >= 6
    assert not any("CaromWarning" in printed or "Untrusted" in printed for printed, _ in outputs)


def test_the_example_data_come_from_their_recipe(paste, tmp_path):
    paste("docs/data.md")
    assert (tmp_path / "loans.csv").read_text() == (ROOT / "docs" / "loans.csv").read_text()
