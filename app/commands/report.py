"""Printing outcomes: results on standard output, and progress on standard error."""

import sys
import time
from collections.abc import Iterable

from app.commands.outcome import Outcome


def report(outcomes: Iterable[Outcome], total: int) -> int:
    """Print a table on a terminal, or else JSON lines as they come. Returns the number of failures."""
    on_terminal = sys.stdout.isatty()
    progress = _Progress(total)
    kept = []
    try:
        for outcome in outcomes:
            if on_terminal:
                kept.append(outcome)
            else:
                # As bytes, because JSON is UTF-8 whatever the locale.
                sys.stdout.buffer.write(outcome.model_dump_json().encode() + b"\n")
                sys.stdout.buffer.flush()
            progress.count(outcome, say_why=not on_terminal)
    finally:
        progress.finish()
        if kept:  # Also after Ctrl-C, so that what was solved is not lost.
            from app.commands.tables import print_outcomes

            print_outcomes(kept)
    return progress.failed


class _Progress:
    """One line, redrawn on a terminal and repeated seldom in a log. It has no thread, as we fork."""

    def __init__(self, total: int) -> None:
        self.failed = 0
        self._done = 0
        self._total = total
        self._redraw = sys.stderr.isatty()
        self._started = self._shown = time.monotonic()

    def count(self, outcome: Outcome, *, say_why: bool) -> None:
        self._done += 1
        self.failed += outcome.solution is None
        if outcome.error and say_why:
            self._write(f"{outcome.name}: {outcome.error['message']}", keep=True)
        if self._done < self._total and time.monotonic() - self._shown > (0.1 if self._redraw else 10):
            self._shown = time.monotonic()
            left = (self._shown - self._started) * (self._total / self._done - 1)
            self._write(f"{self._done} of {self._total}, about {left:.0f} s left", keep=not self._redraw)

    def finish(self) -> None:
        if self._total > 1:
            failed = f"; {self.failed} failed" if self.failed else ""
            seconds = time.monotonic() - self._started
            self._write(
                f"Solved {self._done - self.failed} of {self._total} in {seconds:.1f} s{failed}.", keep=True
            )

    def _write(self, line: str, *, keep: bool) -> None:
        clear = "\r\x1b[K" if self._redraw else ""
        print(clear + line, end="\n" if keep else "", file=sys.stderr, flush=True)
