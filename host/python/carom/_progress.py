"""A run's progress: a line that is redrawn in a terminal or a notebook, or now and then one in a log."""

import os
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

_ERASE_LINE = "\r\x1b[K"


def _is_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def _is_terminal() -> bool:
    with suppress(AttributeError, ValueError):
        return sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
    return False


def _write(text: str) -> None:
    with suppress(AttributeError, OSError, ValueError):  # A closed stream must not cost the results.
        sys.stderr.write(text)
        sys.stderr.flush()


class _Display:
    def __init__(self) -> None:
        self.is_notebook = _is_notebook()
        self.redraws = self.is_notebook or _is_terminal()
        self.start = time.monotonic()
        self.due = 0.3 if self.redraws else 10.0
        self.is_shown = False
        self.output: Any = None

    def show(self, text: str) -> None:
        seconds = time.monotonic() - self.start
        if seconds < self.due:
            return
        self.due = seconds + (0.2 if self.redraws else min(seconds, 300))
        self.is_shown = self.redraws
        if self.output:
            self.output.update({"text/plain": text}, raw=True)
        elif self.is_notebook:
            self.output = sys.modules["IPython"].display.display(
                {"text/plain": text}, raw=True, display_id=True
            )
        elif self.redraws:
            _write(_ERASE_LINE + text[: shutil.get_terminal_size().columns - 1])
        else:
            _write(text + "\n")

    def clear(self) -> None:
        if self.output:
            self.output.update({"text/plain": ""}, raw=True)
        elif self.is_shown:
            _write(_ERASE_LINE)


@contextmanager
def progress(quiet: bool) -> Iterator[Callable[[str], None]]:
    display = _Display()
    try:
        yield (lambda text: None) if quiet else display.show
    finally:
        display.clear()
