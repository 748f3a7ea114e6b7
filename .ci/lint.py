"""Runs every linter over the files named, or else over all that git does not ignore."""

import json
import os
import re
import subprocess
import sys
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
SOURCES = {".cpp", ".cu"}
HEADERS = {".hpp", ".cuh", ".h"}


def project_files() -> list[Path]:
    command = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    names = subprocess.check_output(command, cwd=ROOT, text=True).split("\0")
    return [Path(name) for name in names if (ROOT / name).is_file()]


def is_shell_script(file: Path) -> bool:
    with (ROOT / file).open("rb") as stream:
        return stream.readline(80).startswith((b"#!/usr/bin/env bash", b"#!/bin/bash", b"#!/bin/sh"))


def passes(tool: Sequence[str], files: Sequence[Path]) -> bool:
    if not files:
        return True
    run = subprocess.run([*tool, *files], cwd=ROOT, capture_output=True, text=True, errors="replace")
    subject = str(files[0]) if len(files) == 1 else f"{len(files)} files"
    name = tool[2] if tool[0] == sys.executable else tool[0]
    outcome = (
        f"FAIL {name} {subject}\n{run.stdout}{run.stderr}" if run.returncode else f"ok   {name} {subject}"
    )
    print(outcome, flush=True)
    return run.returncode == 0


def write_host_database() -> Path:
    """Keeps one command a file, and none of nvcc's: clang-tidy reads the kernels through the stand-in."""
    entries = json.loads((BUILD / "compile_commands.json").read_text())
    by_file = {entry["file"]: entry for entry in reversed(entries) if " -x cu " not in entry["command"]}
    folder = BUILD / "lint"
    folder.mkdir(exist_ok=True)
    (folder / "compile_commands.json").write_text(json.dumps(list(by_file.values())))
    return folder


def host_can_parse(source: Path) -> bool:
    """The GPU's sources need the CUDA toolkit's headers, which a machine may lack."""
    if source.parts[0] != "cuda" and source.parts[:2] != ("tests", "device"):
        return True
    return source.suffix == ".cpp" and "stand_in" in (BUILD / "compile_commands.json").read_text()


def as_compiled(sources: Sequence[Path]) -> list[Path]:
    """Each source, or the unit that holds its whole folder, whose headers are then parsed only once."""
    entries = json.loads((BUILD / "compile_commands.json").read_text())
    unit_of: dict[Path, Path] = {}
    for unit in (Path(entry["file"]) for entry in entries if "/Unity/" in entry["file"]):
        unit_of |= {Path(name): unit for name in re.findall(r'#include "(.*)"', unit.read_text())}
    return list(dict.fromkeys(unit_of.get(ROOT / source, source) for source in sources))


def tidy_passes(sources: Sequence[Path]) -> bool:
    # The commands are g++'s, so clang may not know every flag.
    lenient = ["unknown-warning-option", "ignored-optimization-argument", "unused-command-line-argument"]
    tool = ["clang-tidy-19", "--quiet", f"-p={write_host_database()}"]
    tool += [f"--extra-arg=-Wno-{warning}" for warning in lenient]
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        verdicts = list(pool.map(lambda source: passes(tool, [source]), as_compiled(sources)))
    return all(verdicts)


def type_names_are_unique(headers: Sequence[Path]) -> bool:
    """Two types of one name in one namespace link without a word, and then share their member functions."""
    homes = defaultdict(list)
    for header in headers:
        text = (ROOT / header).read_text()
        namespace = re.search(r"^namespace ([\w:]+)", text, re.MULTILINE)
        for name in set(re.findall(r"^(?:struct|class|enum class) (\w+)[^;<(\n]*\{", text, re.MULTILINE)):
            homes[f"{namespace[1] if namespace else ''}::{name}"].append(str(header))
    clashes = {name: files for name, files in homes.items() if len(files) > 1}
    for name, files in clashes.items():
        print(f"FAIL {name} is defined in {' and '.join(files)}")
    return not clashes


def main() -> int:
    files = [Path(name).resolve().relative_to(ROOT) for name in sys.argv[1:]] or project_files()
    python = [file for file in files if file.suffix in (".py", ".pyi")]
    cpp = [file for file in files if file.suffix in SOURCES | HEADERS]
    verdicts = [
        passes(["clang-format-19", "--dry-run", "--Werror"], cpp),
        passes([sys.executable, "-m", "ruff", "check"], python),
        passes([sys.executable, "-m", "ruff", "format", "--diff"], python),
        passes([sys.executable, "-m", "mypy"], [file for file in python if file.parts[0] != "tests"]),
        passes(["shellcheck"], [file for file in files if is_shell_script(file)]),
        type_names_are_unique([file for file in cpp if file.suffix in HEADERS]),
        tidy_passes([file for file in cpp if file.suffix in SOURCES and host_can_parse(file)]),
    ]
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
