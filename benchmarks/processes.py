"""What a Python process costs.

A child inherits its parent's peak memory, so the caller should hold nothing large.
"""

import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple


class Cost(NamedTuple):
    """CPU time is that of the process and its children. Memory is the largest one's peak."""

    cpu_s: float
    wall_s: float
    peak_mb: float


def run_python(*arguments: str | Path, folder: Path | None = None) -> tuple[Cost, bytes]:
    """Also what it printed."""
    command, started = [sys.executable, *arguments], time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=folder) as process:
        assert process.stdout
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"Failed: {arguments}")
    peak_mb = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return Cost(usage.ru_utime + usage.ru_stime, time.perf_counter() - started, peak_mb), printed
