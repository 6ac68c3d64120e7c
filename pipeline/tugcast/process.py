"""Settings for a process that is Tugcast's own. A program that imports it keeps its own."""

import ctypes
import gc
import os
import platform

# From glibc's malloc.h.
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def tune_process() -> None:
    """It does most if it is called before NumPy is imported."""
    # Our matrices are small, and the threads that BLAS wakes for them only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # By default Python looks for cycles every 700 objects, which is a tenth of start-up.
    gc.set_threshold(50_000)
    if platform.libc_ver()[0] == "glibc":
        # By default it gives each large array back to the system, and has the next one zeroed anew.
        libc = ctypes.CDLL(None)
        libc.mallopt(_M_MMAP_THRESHOLD, 16 * 2**20)
        libc.mallopt(_M_TRIM_THRESHOLD, 32 * 2**20)
