"""Process-wide set-up, shared by every command. It imports nothing heavy."""

import os

_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def use_one_thread() -> None:
    """Call before NumPy is imported: idle BLAS threads spin, and steal the other workers' cores."""
    os.environ.update(dict.fromkeys(_THREAD_COUNTS, "1"))


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
