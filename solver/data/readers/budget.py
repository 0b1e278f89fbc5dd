"""Holding one read to its share of time and memory, whatever library does the work.

It sets timers and a limit for the whole process, so it is for processes of our own: the commands, the
workers and the API's readers. In a user's program, the loaders' own checks are all that there is.
"""

import faulthandler
import gc
import mmap
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

from solver.data.readers.limits import Limits
from solver.exceptions import InputError

_CHECK_SECONDS = 0.02
# The checks stop a gradual growth. The kernel refuses a single allocation that would go this far beyond.
_SPARE_BYTES = 50 * 10**6
# Compiled code that has not returned to Python after so many times its share is not going to.
_STUCK = 5.0


class _OverBudget(BaseException):
    """Not an Exception, which the loaders would take for a damaged file."""


@contextmanager
def bounded_read(limits: Limits, size: int, *, exits_if_stuck: bool = False) -> Iterator[None]:
    """Raise InputError if the block takes more CPU time or memory than a file of `size` bytes may.

    With `exits_if_stuck`, the process ends if it cannot be interrupted. That costs a thread, which a
    small plain file is not worth. Only a main thread can be bounded.
    """
    if threading.current_thread() is not threading.main_thread() or not hasattr(signal, "setitimer"):
        yield
        return
    seconds, memory = limits.read_seconds(size), limits.read_memory_bytes(size)
    deadline, held = time.process_time() + seconds, _data_bytes()

    def is_over() -> bool:
        return time.process_time() > deadline or _data_bytes() > held + memory

    try:
        with (
            _data_limited_to(held and held + memory + _SPARE_BYTES),
            _exiting_after(_STUCK * (seconds + 1)) if exits_if_stuck else nullcontext(),
            _interrupted_if(is_over),
        ):
            yield
        return
    except (_OverBudget, MemoryError):
        excess, setting = (
            (f"{seconds:.3g} s of CPU", "EBAS_MAX_READ_SECONDS")
            if time.process_time() > deadline
            else (f"{memory / 1e6:.0f} MB of memory", "EBAS_MAX_READ_MEMORY_BYTES")
        )
    # Outside the handler, so that the error does not keep alive all that was read.
    gc.collect()
    raise InputError(
        "too_costly",
        f"Reading the file takes over {excess}, the limit for its size ({setting}). Save only the "
        "lightcurve's own columns, as CSV.",
    )


def size_of_files(paths: Iterable[Path], limits: Limits) -> int:
    """In bytes. A pipe has no size, and is taken to be as large as a file may be."""
    try:
        return sum(path.stat().st_size if path.is_file() else limits.max_upload_bytes for path in paths)
    except OSError:
        return 0  # The reader will say why it cannot be opened.


@contextmanager
def _interrupted_if(is_over: Callable[[], bool]) -> Iterator[None]:
    """By the clock: a timer of CPU time would make Linux's count of it coarse, and so `cpu_seconds`."""

    def check(*_: object) -> None:
        if is_over():
            # Time to unwind; but again later, since Python ignores what is raised within a finaliser.
            signal.setitimer(signal.ITIMER_REAL, 1.0, 1.0)
            raise _OverBudget

    previous = signal.signal(signal.SIGALRM, check)
    try:
        signal.setitimer(signal.ITIMER_REAL, _CHECK_SECONDS, _CHECK_SECONDS)
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


@contextmanager
def _exiting_after(seconds: float) -> Iterator[None]:
    """The watchdog needs no interpreter lock, and says on standard error where the process was stuck."""
    faulthandler.dump_traceback_later(seconds, exit=True, file=2)
    try:
        yield
    finally:
        faulthandler.cancel_dump_traceback_later()


@contextmanager
def _data_limited_to(most_bytes: int) -> Iterator[None]:
    """0 sets no limit."""
    import resource  # Not on Windows.

    before = resource.getrlimit(resource.RLIMIT_DATA)
    limits = [limit for limit in (most_bytes, *before) if limit not in (0, resource.RLIM_INFINITY)]
    resource.setrlimit(resource.RLIMIT_DATA, (min(limits, default=before[0]), before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_DATA, before)


def _data_bytes() -> int:
    """The size of the process's data, which only Linux tells; elsewhere, 0."""
    try:
        return int(Path("/proc/self/statm").read_bytes().split()[5]) * mmap.PAGESIZE
    except OSError:
        return 0
