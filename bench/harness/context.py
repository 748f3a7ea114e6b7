"""What every benchmark is given: the program, the folders, and how long to run."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from harness.process import Skipped
from harness.program import Carom

ROOT = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Context:
    carom: Carom
    data: Path
    scratch: Path
    quick: bool = False
    effort: float = 1
    peers_python: Path = Path(sys.executable)

    @property
    def python_path(self) -> str:
        """For a peer's process: the benchmarks, and the package that was built beside the program."""
        return f"{ROOT / 'bench'}:{self.carom.path.parent / 'python'}"

    def seconds(self, usual: float) -> float:
        """How long to sample for a measurement."""
        return usual * (0.1 if self.quick else self.effort)

    def limit(self, usual: float) -> float:
        """How long to wait for a run."""
        return usual * max(1, self.effort)

    def size(self, usual: int) -> int:
        """How many rows, variables or chains a generated problem has."""
        return usual // 20 if self.quick else usual

    def data_file(self, name: str) -> Path:
        if not (self.data / name).is_file():
            raise Skipped(f"no {name} in {self.data}; --data names the folder")
        return self.data / name

    def generated_file(self, name: str, write: Callable[[Path], None]) -> Path:
        """Written afresh for each invocation, and shared by its benchmarks."""
        path = self.scratch / name
        if not path.exists():
            write(path.with_suffix(".part"))
            path.with_suffix(".part").rename(path)
        return path
