"""Collects what a benchmark yields, and writes it as Markdown and JSON."""

import traceback
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from harness.process import RunFailed, Skipped

Row = dict[str, str | float | None]


@dataclass(frozen=True)
class Figure:
    name: str
    value: float

    def row(self) -> Row:
        return {"Figure": self.name, "Measured": self.value}


Findings = Iterator[Row | Figure]


def cell(value: str | float | None) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        return " ".join(value.split()).replace("|", "\\|")
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def table(rows: list[Row]) -> str:
    columns = list(dict.fromkeys(column for row in rows for column in row))
    lines = [columns, ["---"] * len(columns), *([cell(row.get(c)) for c in columns] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


@dataclass
class Report:
    name: str
    rows: list[Row] = field(default_factory=list)
    figures: list[Row] = field(default_factory=list)
    skipped: str | None = None
    error: str | None = None

    def collect(self, findings: Iterable[Row | Figure]) -> None:
        """Keeps what came before a failure, and lets the next benchmark run."""
        try:
            for finding in findings:
                if isinstance(finding, Figure):
                    self.figures.append(finding.row())
                else:
                    self.rows.append(finding)
        except Skipped as reason:
            self.skipped = str(reason)
        except RunFailed as error:
            self.error = str(error)
        except Exception:
            self.error = traceback.format_exc()

    def markdown(self) -> str:
        parts = [f"## {self.name}", *(table(rows) for rows in (self.rows, self.figures) if rows)]
        if self.skipped:
            parts.append(f"Skipped: {self.skipped}.")
        if self.error:
            parts.append(f"Failed:\n\n```\n{self.error.strip()}\n```")
        return "\n\n".join(parts) + "\n"
