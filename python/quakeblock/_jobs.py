"""Waits for the library's work, so that it can be interrupted, and passes on what it says."""

from __future__ import annotations

import contextlib
import logging
import operator
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING

from . import _native
from ._errors import UsageError, exception, warn

if TYPE_CHECKING:
    from ._native import _Input

LOGGER = logging.getLogger("quakeblock")
MAX_THREADS = 1024
POLL_MILLISECONDS = 50
# How long cancelled work is given to remove its unfinished files.
CANCEL_MILLISECONDS = 500
# Work that ends sooner than this shows no progress.
QUIET_SECONDS = 1.0


@contextlib.contextmanager
def translated_errors(restate: Callable[[str], str] = str) -> Iterator[None]:
    try:
        yield
    except _native.Failure as failure:
        kind, message = failure.args
        raise exception(kind, restate(message)) from None


class ProgressLine:
    """One line on standard error, which is rewritten as the work goes on."""

    def __init__(self, stage: str, is_wanted: bool | None) -> None:
        if is_wanted is None:
            is_terminal = getattr(sys.stderr, "isatty", bool)()
            is_wanted = is_terminal or type(sys.stderr).__module__.startswith("ipykernel")
        self._stage, self._is_wanted = stage, is_wanted
        self._started, self._shown = time.monotonic(), ""

    def update(self, step: tuple[str, int, int] | None) -> None:
        seconds = time.monotonic() - self._started
        if self._is_wanted and seconds >= QUIET_SECONDS:
            done = "{} {}/{}, ".format(*step) if step else ""
            self.show(f"{self._stage}: {done}{seconds:.0f} s")

    def show(self, text: str) -> None:
        if text != self._shown:
            end = "" if text else "\r"
            print(f"\r{text:{len(self._shown)}}", end=end, file=sys.stderr, flush=True)
            self._shown = text


def run_job(
    stage: str,
    inputs: Sequence[_Input],
    flags: Sequence[str] = (),
    restate: Callable[[str], str] = str,
    threads: int | None = None,
    progress: bool | None = None,
) -> tuple[list[tuple[str, _native.Batches]], list[str]]:
    """Runs a stage to its end. `restate` rewrites each of its messages."""
    if threads is not None and not 1 <= operator.index(threads) <= MAX_THREADS:
        raise UsageError(f"threads must lie between 1 and {MAX_THREADS}, not {threads}")
    with translated_errors(restate):
        job = _native.Job(stage, inputs, flags, threads or 0)
        line, output = ProgressLine(stage, progress), None
        try:
            while output is None:
                output = job.wait(POLL_MILLISECONDS)
                for is_warning, text in job.take_lines():
                    line.show("")
                    (warn if is_warning else LOGGER.info)(restate(text))
                line.update(job.progress())
        except _native.Failure:
            raise
        except BaseException:
            job.cancel()
            with contextlib.suppress(_native.Failure):
                job.wait(0 if output else CANCEL_MILLISECONDS)
            raise
        finally:
            line.show("")
    return output
