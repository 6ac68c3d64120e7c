"""Settings for a process that is Tugcast's own. A program that imports it keeps its own."""

import gc
import os


def tune_process() -> None:
    """It does most if it is called before NumPy is imported."""
    # Our matrices are small, and the threads that BLAS wakes for them only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # By default Python looks for cycles every 700 objects, which is a tenth of start-up.
    gc.set_threshold(50_000)
