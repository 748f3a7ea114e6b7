"""Commands, options, help and exit statuses."""

import math
import re
import time
from pathlib import Path

import pytest

TRIANGLE = ["uniform", "-c", "0 <= a <= b <= 1"]
COMMANDS = ["regress", "gaussian", "uniform", "demo", "info"]


def assert_means(result, expected):
    assert [parameter["name"] for parameter in result["parameters"]] == list(expected)
    for parameter in result["parameters"]:
        assert parameter["mean"] == pytest.approx(expected[parameter["name"]], abs=5 * parameter["mcse"])
        assert parameter["ess"] >= 10000


def test_uniform_names_its_variables_from_the_constraints(carom):
    assert_means(carom.json(*TRIANGLE), {"a": 1 / 3, "b": 2 / 3})


def test_uniform_adds_constraint_files_to_a_polytope(carom, tmp_path):
    (tmp_path / "square.ine").write_text("begin\n4 3 integer\n0 1 0\n0 0 1\n1 -1 0\n1 0 -1\nend\n")
    (tmp_path / "more.txt").write_text("# the lower half\nx2 <= x1\n")
    assert_means(carom.json("uniform", "square.ine", "--constraints", "more.txt"), {"x1": 2 / 3, "x2": 1 / 3})


@pytest.mark.parametrize("mean", [["--mean=-20,0"], ["--mean", "-20,0"]])
@pytest.mark.parametrize("matrix", [["--cov", "1,0;0,4"], ["--precision", "1,0;0,0.25"]])
def test_gaussian_takes_values_that_start_with_a_minus(carom, mean, matrix):
    result = carom.json("gaussian", *mean, *matrix, "-c", "-x2 <= 0")
    assert_means(result, {"x1": -20, "x2": 2 * math.sqrt(2 / math.pi)})


def test_regress_reads_standard_input_as_it_does_a_file(carom, write_data):
    model = ["--formula", "y ~ .", "-c", "b >= 0"]
    piped = carom.json("regress", "-", *model, input=write_data().read_text())
    assert piped["parameters"] == carom.json("regress", "data.csv", *model)["parameters"]
    assert piped["run"]["rows"] == 200


def test_levels_set_the_baseline(carom):
    data = "s,f,age\n" + '30,10,<=25\n20,20,"26,plus"\n'
    model = ["--formula", "cbind(s, f) ~ age", "--levels", 'age=<=25,"26,plus"']
    effect = carom.json("regress", "-", *model, input=data)["parameters"][1]
    assert effect["name"] == "age[26,plus]"
    assert effect["q95"] < 0


def test_demo_has_the_size_asked_for(carom):
    result = carom.json("demo", "--rows", "1e3", "--cols", 3)
    assert (result["run"]["rows"], len(result["parameters"])) == (1000, 3)


def test_results_go_to_standard_output_and_notes_to_standard_error(carom, write_data):
    command = ["regress", write_data(), "--formula", "y ~ a"]
    run = carom(*command)
    assert run.stdout.split()[:9] == ["parameter", "mean", "sd", "mcse", "5%", "50%", "95%", "ESS", "R-hat"]
    assert "seed 1" in run.stdout
    assert "200 rows" in run.stderr and "Device: " in run.stderr
    assert carom(*command, "--quiet").stderr == ""


def test_the_last_of_a_repeated_option_counts(carom):
    first = ["--seed", 3, "--float", 32, "--chains", 32, "--time", 0.01, "--json", "unused.json"]
    result = carom.json(*TRIANGLE, *first, "--seed", 4, "--float", 64, "--chains", 96, "--target-ess", 12000)
    assert [result["run"][key] for key in ("seed", "float", "chains")] == [4, 64, 96]
    assert min(parameter["ess"] for parameter in result["parameters"]) >= 12000
    assert not (carom.folder / "unused.json").exists()


def test_the_seed_decides_the_result_and_the_threads_do_not(carom):
    def estimates(*options):
        return carom.json(*TRIANGLE, "--device", "cpu", *options)["parameters"]

    assert estimates("--threads", 1) == estimates("--threads", 3) != estimates("--seed", 2)


def test_a_run_too_short_to_trust_exits_3_with_its_results(carom):
    run = carom(*TRIANGLE, "--time", 0.01, "--chains", 16, status=3)
    assert "R-hat" in run.stdout and "Do not trust" in run.stdout
    assert "warning: " in run.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "name a command"),
        (["regres"], "nearest is 'regress'"),
        (["demo", "--chain", "4"], "nearest is --chains"),
        (["demo", "--chains"], "--chains"),
        (["demo", "--chains", "0"], "whole number from 1"),
        (["demo", "--chains", "1e12"], "whole number from 1"),
        (["demo", "--seed", "-1"], "--seed '-1'"),
        (["demo", "--time", "nan"], "above 0"),
        (["demo", "--sampler", "nuts"], "bps|zigzag|local-bps"),
        (["demo", "--cols", "1e6"], "to 4000"),
        (["demo", "--draws", "d.txt"], ".csv or .npy"),
        (["demo", "--draws-per-chain", "5"], "add --draws"),
        (["demo", "--draws", "d.npy", "--draws-per-chain", "1e8"], "the limit is 4"),
        (["demo", "--json", "--quiet"], "looks like an option"),
        (["regress", "data.csv"], "--formula"),
        (["regress", "data.csv", "--formula", "y", "~", "a"], "needs quotes"),
        (["regress", "nowhere.csv", "--formula", "y ~ a"], "nowhere.csv"),
        (["regress", "-", "--formula", "y ~ a", "--constraints", "-"], "only one input"),
        (["gaussian", "--cov", "1", "--precision", "1"], "exactly one"),
        (["uniform"], ".ine or MPS file, or constraints"),
    ],
)
def test_bad_usage_exits_2_at_once_with_the_cause(carom, arguments, message):
    start = time.monotonic()
    assert message in carom.refusal(*arguments)
    assert time.monotonic() - start < 5


def test_info_gives_the_version_and_the_hardware(carom):
    text = carom("info").stdout
    assert carom("--version").stdout.split()[1] in text
    assert re.search(r"instruction set +\S", text) and re.search(r"GPU 0 +\S|GPUs +none: \S", text)


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example_and_the_manual_has_every_option(carom, command):
    text = carom(command, "--help").stdout
    assert re.search(rf"Examples?:\n  carom {command}", text)
    manual = (Path(__file__).parents[2] / "docs" / "commands.md").read_text()
    option = re.compile(r"--[a-z][a-z-]+")
    assert set(option.findall(text)) <= set(option.findall(manual))
