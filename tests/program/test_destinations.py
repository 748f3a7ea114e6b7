"""Outputs that cannot be renamed into place, and standard streams that do not block."""

import contextlib
import json
import os
import socket
import subprocess
import time

import pytest

TRIANGLE = ["uniform", "-c", "0 <= a <= b <= 1"]
NOBODY = 65534
WITHOUT_PRIVILEGE = ["setpriv", "--bounding-set=-all", "--inh-caps=-all"] if os.geteuid() == 0 else []


def mounted(file):
    return ["unshare", "--map-root-user", "--mount", "sh", "-c", 'mount --bind "$0" "$0" && exec "$@"', file]


def in_read_only_folder(file):
    file.parent.chmod(0o555)
    return WITHOUT_PRIVILEGE


def with_no_temporary_folder(file):
    return [*in_read_only_folder(file), "env", f"TMPDIR={file.parent}"]


def in_sticky_folder(file):
    if os.geteuid() != 0:
        pytest.skip("only root can make another user's file")
    for path, mode in [(file, 0o666), (file.parent, 0o1777)]:
        path.chmod(mode)
        os.chown(path, NOBODY, NOBODY)
    return WITHOUT_PRIVILEGE


@pytest.fixture(params=[mounted, in_read_only_folder, with_no_temporary_folder, in_sticky_folder])
def irreplaceable(request, tmp_path):
    """Makes a file in the folder `out` irreplaceable for a command that is given the returned prefix."""

    def arrange(file):
        prefix = request.param(file)
        if subprocess.run([*prefix, "true"], capture_output=True).returncode != 0:
            pytest.skip(f"{prefix[0]} is not allowed here")
        return prefix

    (tmp_path / "out").mkdir()
    return arrange


@pytest.mark.parametrize("older", ["", "x" * 5_000_000], ids=["empty", "longer"])
def test_an_irreplaceable_output_is_overwritten(carom, irreplaceable, tmp_path, older):
    file = tmp_path / "out" / "my draws.csv"
    file.write_text(older)
    carom(*TRIANGLE, "--draws", "plain.csv")
    carom(*TRIANGLE, "--draws", file, prefix=irreplaceable(file))
    assert file.read_bytes() == (tmp_path / "plain.csv").read_bytes()
    assert os.listdir(file.parent) == [file.name]


def test_an_irreplaceable_output_keeps_its_content_if_the_write_fails(carom, irreplaceable, tmp_path):
    file = tmp_path / "out" / "draws.csv"
    file.write_text("older")
    carom(*TRIANGLE, "--draws", file, prefix=[*irreplaceable(file), "prlimit", "--fsize=10000"], status=1)
    assert file.read_text() == "older"


def test_an_irreplaceable_checkpoint_is_refused_before_sampling(carom, irreplaceable, tmp_path):
    file = tmp_path / "out" / "my run.ckpt"
    carom(*TRIANGLE, "--checkpoint", file)
    saved = file.read_bytes()
    message = carom.refusal(*TRIANGLE, "--checkpoint", file, "--target-ess", 1e15, prefix=irreplaceable(file))
    assert "cannot be replaced whole" in message
    assert file.read_bytes() == saved


def test_a_closed_descriptor_and_a_socket_are_refused_before_sampling(carom, tmp_path, monkeypatch):
    assert "not open for writing" in carom.refusal(*TRIANGLE, "--json", "/dev/fd/99")
    monkeypatch.chdir(tmp_path)
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind("result.json")
        assert "it is a socket" in carom.refusal(*TRIANGLE, "--json", "result.json")


def full_pipe():
    """Its two ends, of which the writer's does not block."""
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    with contextlib.suppress(BlockingIOError):
        while True:
            os.write(writer, bytes(4096))
    return reader, writer


@pytest.mark.parametrize(
    ("stream", "outputs", "ending"),
    [("stdout", ["--draws", "-", "--draws-per-chain", 100], b"\n64,100,6400,"), ("stderr", [], b"Device: ")],
)
def test_a_slow_reader_of_a_non_blocking_stream_gets_everything(carom, stream, outputs, ending):
    reader, writer = full_pipe()
    process = carom.start(*TRIANGLE, "--chains", 64, *outputs, **{stream: writer})
    os.close(writer)
    time.sleep(1)
    with open(reader, "rb") as pipe:
        assert ending in pipe.read()
    assert process.wait(timeout=60) == 0


def test_a_non_blocking_standard_error_that_is_never_read_costs_no_result(carom):
    reader, writer = full_pipe()
    assert json.loads(carom(*TRIANGLE, "--json", "-", stderr=writer).stdout)["trustworthy"]
    os.close(reader)
    os.close(writer)


def test_a_slow_writer_to_a_non_blocking_standard_input_is_waited_for(carom):
    reader, writer = os.pipe()
    os.set_blocking(reader, False)
    process = carom.start("gaussian", "--cov", "-", "--json", "-", stdin=reader)
    os.close(reader)
    for line in (b"1,0\n", b"0,4\n"):
        time.sleep(0.3)
        os.write(writer, line)
    os.close(writer)
    assert json.loads(process.communicate(timeout=60)[0])["parameters"][1]["sd"] == pytest.approx(2, rel=0.05)
