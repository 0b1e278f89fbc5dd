"""Process-wide set-up, shared by every command. It imports nothing heavy."""

import math
import os

from worker.cgroups import cpu_limit

_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def use_one_thread() -> None:
    """Call before NumPy is imported: idle BLAS threads spin, and steal the other workers' cores."""
    os.environ.update(dict.fromkeys(_THREAD_COUNTS, "1"))


def use_system_allocator() -> None:
    """Call before Arrow is imported: its own reserves a gigabyte, which counts against a read's limit."""
    os.environ["ARROW_DEFAULT_MEMORY_POOL"] = "system"


def available_cores() -> int:
    """A container sees all of its host's cores, whatever share of them it may use."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, math.ceil(cpu_limit() or cores))
