"""How the package shares a process: threads, signals, the terminal and other libraries."""

import os
import pty
import signal
import subprocess
import sys
import threading
import time
import types
from concurrent.futures import ThreadPoolExecutor

import carom
import numpy as np
import pytest

CUBE = {"lower": np.zeros(30), "upper": 1}
LONG_RUNS = {
    "sampling": "carom.uniform(lower=np.zeros(30), upper=1, target_ess=1e12)",
    "set-up": "carom.gaussian(precision=np.eye(3000) + 0.5, lower=0, sampler='bps')",
    "a function": "carom.sample(lambda x: (-(x * x).sum(1), -2 * x), [0, 0], target_ess=1e12)",
    "a wide function": "carom.sample(lambda x: (-(x * x).sum(1), -2 * x), np.zeros(3000), lower=-1)",
    "predictions": "carom.regress('y ~ x', {'x': [0, 1] * 50, 'y': [0, 0, 1, 1] * 25})"
    ".predict({'x': np.ones(10**6)})",
}


def interrupt(process):
    """Returns how long it took to end."""
    assert process.stdout.readline() == "ready\n"
    time.sleep(1.5)
    process.send_signal(signal.SIGINT)
    start = time.monotonic()
    process.wait(60)
    return time.monotonic() - start


@pytest.mark.parametrize("stage", LONG_RUNS)
def test_ctrl_c_ends_the_wait_and_the_process(python, stage):
    caught = "except KeyboardInterrupt: raise SystemExit(7)"
    process = python(
        f"import carom, numpy as np\nprint('ready', flush=True)\ntry: {LONG_RUNS[stage]}\n{caught}"
    )
    assert interrupt(process) < 5
    assert (process.returncode, process.stderr.read()) == (7, "")


@pytest.mark.parametrize("stage", LONG_RUNS)
def test_python_may_exit_while_a_daemon_thread_samples(python, stage):
    thread = f"threading.Thread(target=lambda: {LONG_RUNS[stage]}, daemon=True).start()"
    process = python(f"import carom, threading, time, numpy as np\n{thread}\ntime.sleep(1)\nprint('done')")
    assert (*process.communicate(timeout=60), process.returncode) == ("done\n", "", 0)


def test_ctrl_c_saves_a_checkpoint_that_carries_on(python, tmp_path):
    run = "carom.uniform(lower=np.zeros(30), upper=1, chains=64, target_ess=1e12, checkpoint='state')"
    process = python(f"import carom, numpy as np\nprint('ready', flush=True)\n{run}")
    interrupt(process)
    assert process.stderr.read().endswith("KeyboardInterrupt\n")
    fit = carom.uniform(**CUBE, chains=64, target_ess=500, checkpoint=tmp_path / "state")
    assert fit.summary()["ess"].min() > 5000


def test_other_threads_run_meanwhile():
    ticks, done = [], threading.Event()

    def tick():
        while not done.wait(0.005):
            ticks.append(time.monotonic())

    threading.Thread(target=tick).start()
    start = time.monotonic()
    carom.uniform(**CUBE, target_ess=3e5, threads=1)
    end = time.monotonic()
    done.set()
    assert np.diff([start, *ticks, end]).max() < (end - start) / 2


def test_threads_may_sample_at_once():
    def means(seed):
        return carom.gaussian(cov=np.eye(40) + 1, lower=0, seed=seed, target_ess=1000).mean.tolist()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(means, range(8))) == list(map(means, range(8)))


def test_diagnostics_are_warnings_at_the_callers_line():
    with pytest.warns(carom.UntrustedWarning, match="higher `target_ess=`") as caught:
        assert not carom.uniform(**CUBE, time=2, chains=32).trustworthy
    assert {warning.filename for warning in caught} == {__file__}


@pytest.mark.parametrize("quiet", [False, True])
def test_a_terminal_shows_progress_unless_quiet(python, quiet):
    reader, terminal = pty.openpty()
    run = f"carom.uniform(lower=[0] * 30, upper=1, target_ess=1e12, quiet={quiet})"
    caught = "except KeyboardInterrupt: print('|', end='', file=sys.stderr)"
    code = f"import carom, sys\nprint('ready', flush=True)\ntry: {run}\n{caught}"
    interrupt(python(code, stderr=terminal))
    shown = os.read(reader, 1 << 16).decode()
    assert shown == "|" if quiet else "\r\x1b[Ksampling: 0%" in shown and shown.endswith("\r\x1b[K|")
    os.close(reader)
    os.close(terminal)


def test_a_notebook_shows_progress_in_one_output(monkeypatch):
    shown = []
    output = types.SimpleNamespace(update=lambda bundle, raw: shown.append(bundle["text/plain"]))
    ipython = types.SimpleNamespace(
        get_ipython=lambda: types.SimpleNamespace(kernel=None),
        display=types.SimpleNamespace(display=lambda bundle, **options: shown.append("new") or output),
    )
    monkeypatch.setitem(sys.modules, "IPython", ipython)
    carom.sample(lambda x: time.sleep(0.005) or (-(x * x).sum(axis=1), -2 * x), [0])
    assert (shown[0], shown.count("new"), shown[-1]) == ("new", 1, "")
    assert any(text.startswith("sampling") for text in shown)


def test_the_process_is_left_as_it_was(python):
    code = """
import ctypes, os, signal, sys, time, numpy as np
def state():
    status = dict(line.split(":") for line in open("/proc/self/status"))
    variables, tiny = os.popen("env").read(), np.float64(5e-324) * 2
    return variables, status["SigIgn"], status["SigCgt"], status["Threads"], np.geterr(), tiny
np.ones((500, 500)) @ np.ones((500, 500))
import threading; threading.Thread().start()
time.sleep(0.2)
before = state()
import carom
carom.gaussian(cov=np.eye(200) + 1, lower=0, target_ess=500)
carom.sample(lambda x: (-(x * x).sum(1), -2 * x), [0])
time.sleep(0.2)
after = state()
assert after[:3] + after[4:] == before[:3] + before[4:] and int(after[3]) <= int(before[3]), (before, after)
assert not hasattr(ctypes.CDLL(None), "dgemm_")
assert not {"pandas", "scipy", "arviz", "cobra", "polars"} & sys.modules.keys()
"""
    process = python(code)
    assert process.communicate(timeout=100) == ("", "")
    assert process.returncode == 0


def test_the_package_has_the_command():
    def run(*words):
        return subprocess.run(
            [sys.executable, "-m", "carom", *words],
            capture_output=True,
            text=True,
            cwd=carom.__path__[0] + "/..",
        )

    assert run("--version").stdout == f"carom {carom.__version__}\n"
    refused = run("uniform", "-c", "0 <= a <= 1", "--sampler", "harmonic", "--boundary", "diffuse")
    assert (refused.returncode, "use --sampler bps" in refused.stderr) == (2, True)
