"""Which processes of a Slurm job are ranks. The variables are those that Slurm 22.05 sets."""

import os
import pty
import shutil

import pytest

STEP = {"SLURM_STEP_ID": "0", "SLURM_STEP_NUM_TASKS": "4", "SLURM_PROCID": "0"}
PTY_STEP = STEP | {"SLURM_PTY_PORT": "45441"}
PLUGINS = {
    "none": {},
    "pmi2": {"PMI_RANK": "0", "PMI_SIZE": "4"},
    "pmix": {"PMIX_RANK": "0", "PMIX_NAMESPACE": "slurm.pmix.5.0"},
}
ON_TERMINAL = ["setsid", "--ctty", "--wait"]
INTERACTIVE = [*ON_TERMINAL, "bash", "--norc", "-ic"]
AS_TASK = "export SLURM_TASK_PID=$$"

every_plugin = pytest.mark.parametrize("plugin", PLUGINS.values(), ids=PLUGINS)


@pytest.fixture
def is_rank(carom, tmp_path):
    """Runs a line, in which $0 is the program, in a shell that is a step's task."""
    carom.path = shutil.copy(carom.path, tmp_path)  # Away from its module, a rank refuses to run.
    ours, terminal = pty.openpty()

    def ask(shell, line, variables):
        prefix = [*shell, f"{AS_TASK}; {{ {line}; }} 2>log; exit 0"]
        carom(prefix=["sh", "-c", '"$@"; true', "sh", *prefix], env=os.environ | variables, stdin=terminal)
        log = (tmp_path / "log").read_text()
        assert log == "" or "without MPI" in log
        return log != ""

    yield ask
    os.close(ours)
    os.close(terminal)


@every_plugin
@pytest.mark.parametrize("line", ['"$0" info', 'text=$("$0" info)', 'setsid --wait "$0" info'])
def test_a_command_in_an_interactive_shell_runs_alone(is_rank, plugin, line):
    assert not is_rank(INTERACTIVE, line, PTY_STEP | plugin)


@pytest.mark.parametrize("step", ["4294967290", "-6"])
def test_so_does_one_in_the_step_of_salloc(is_rank, step):
    assert not is_rank(["sh", "-c"], '"$0" info', STEP | {"SLURM_STEP_ID": step})


@every_plugin
def test_so_does_one_in_a_batch_script_that_was_submitted_from_a_step(carom, plugin, tmp_path):
    carom.path = shutil.copy(carom.path, tmp_path)
    (tmp_path / "slurm_script").write_text(f'{AS_TASK}; "$@"; exit $?')
    run = carom("info", prefix=["sh", tmp_path / "slurm_script"], env=os.environ | STEP | plugin)
    assert "cores" in run.stdout


@every_plugin
@pytest.mark.parametrize("terminal", [[], ON_TERMINAL], ids=["srun in that shell", "srun --pty"])
@pytest.mark.parametrize("line", ['exec "$0" info', '"$0" info'], ids=["directly", "through a script"])
def test_what_srun_starts_is_a_rank(is_rank, plugin, terminal, line):
    assert is_rank([*terminal, "sh", "-c"], line, PTY_STEP | plugin)


@pytest.mark.parametrize("launch", ["OMPI_COMM_WORLD_SIZE=4", "PMI_SIZE=4 MPI_LOCALNRANKS=4", "PMI_SIZE=2"])
def test_what_mpirun_starts_in_an_interactive_shell_is_a_rank(is_rank, launch):
    assert is_rank(INTERACTIVE, f'{launch} "$0" info', PTY_STEP)


def test_the_version_and_help_never_wait_for_other_ranks(carom):
    for option in ("--version", "--help"):
        assert "carom" in carom(option, env=os.environ | STEP | PLUGINS["pmix"]).stdout
        assert carom(option, env=os.environ | STEP | {"SLURM_PROCID": "1"}).stdout == ""
