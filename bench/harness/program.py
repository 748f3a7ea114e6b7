"""Drives the carom program through its JSON."""

import json
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness.process import RunFailed, run_pinned

DEFAULT_TARGET_ESS = 10_000
NOT_TO_BE_TRUSTED = 3


@dataclass(frozen=True)
class Run:
    info: dict[str, Any]
    parameters: list[dict[str, Any]]
    trusted: bool
    wall_seconds: float
    peak_megabytes: float

    @property
    def ess(self) -> list[float]:
        return [parameter["ess"] for parameter in self.parameters if parameter["ess"] is not None]

    @property
    def setting(self) -> str:
        info = self.info
        detail = "{legs} legs, {kicks} kicks" if info["legs"] else "{gradient}" if info["rows"] else "no rows"
        return f"{info['sampler']}, {detail.format(**info)}, float {info['float']}"

    @property
    def sampling_seconds(self) -> float:
        return float(self.info["seconds"]["sampling"])

    @property
    def rate(self) -> float:
        """The worst parameter's ESS a second of sampling."""
        return min(self.ess) / self.sampling_seconds

    @property
    def whole_wait(self) -> float:
        """From start to exit with the default ESS; projected, if the run was stopped short of it."""
        return self.wall_seconds + max(0, DEFAULT_TARGET_ESS - min(self.ess)) / self.rate

    def target_lasting(self, seconds: float) -> list[str]:
        """The option with which a like run samples for about that long."""
        return ["--target-ess", str(max(1000, round(self.rate * seconds)))]


@dataclass(frozen=True)
class Carom:
    path: Path
    device: str = "cpu"

    def info(self) -> str:
        return subprocess.check_output([self.path, "info"], text=True).strip()

    def command(self, arguments: Sequence[str]) -> list[str]:
        return [str(self.path), *arguments, "--device", self.device, "--json", "-", "--quiet"]

    def run(
        self, arguments: Sequence[str], cores: int = 1, limit: float = 30, launcher: Sequence[str] = ()
    ) -> Run:
        """One thread a core; under a launcher, one rank of one thread a core."""
        threads = ["--threads", str(1 if launcher else cores)]
        done = run_pinned([*launcher, *self.command(arguments), *threads], cores, limit)
        answered = done.status in (0, NOT_TO_BE_TRUSTED) or done.stopped
        if not answered or not done.stdout.rstrip().endswith("}"):
            raise done.failure("carom")
        result = json.loads(done.stdout)
        run = Run(result["run"], result["parameters"], done.status == 0, done.seconds, done.peak_megabytes)
        if not run.ess:
            raise done.failure("carom")
        if run.info["bound_violations"]:
            raise RunFailed(f"carom broke a bound {run.info['bound_violations']} times")
        return run

    def median_run(self, arguments: Sequence[str], limit: float) -> Run:
        """Of three, if one is too short to time well."""
        runs = [self.run(arguments, limit=limit)]
        if runs[0].trusted and runs[0].wall_seconds < 2:
            runs += [self.run(arguments, limit=limit) for _ in range(2)]
        return sorted(runs, key=lambda run: run.wall_seconds)[len(runs) // 2]

    def run_lasting(self, arguments: Sequence[str], seconds: float, cores: int = 1) -> Run:
        """A default run is often too short to time, so it only sets the target of a second one."""
        return self.run([*arguments, *self.run(arguments, cores).target_lasting(seconds)], cores)
