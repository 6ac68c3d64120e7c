"""A command in a process of its own, forked from one that has already loaded the service.

Loading takes longer than most tests keep a server. The child imports this module, so keep it light.
"""

import multiprocessing
import os
import sys
from multiprocessing import forkserver
from pathlib import Path
from unittest.mock import patch

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(["support.preloaded"])


class Forked:
    """As much of `subprocess.Popen` as a server needs. It leads a session of its own."""

    def __init__(self, arguments, out, err, env):
        self._process = _FORKS.Process(target=_run, args=(arguments, out, err, env))
        # Python 3.11 does not pass its own path to the fork server, which the first start starts.
        with patch.dict(os.environ, PYTHONPATH=os.pathsep.join(sys.path)):
            self._process.start()
        self.pid, self.kill = self._process.pid, self._process.kill

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout=None):
        self._process.join(timeout)
        return self.poll()


def _run(arguments, out, err, env):
    from tugcast.cli.app import main

    os.setsid()
    for path, stream in ((out, sys.stdout), (err, sys.stderr)):
        with path.open("w") as file:
            os.dup2(file.fileno(), stream.fileno())
    os.environ.clear()
    os.environ.update(env)
    sys.argv = ["tugcast", *arguments]
    # Its workers are forked too, by a copy of this process that is made before it has any thread.
    with patch("multiprocessing.util.spawnv_passfds", _fork_to_run):
        forkserver.ensure_running()
    with patch("multiprocessing.get_context", lambda _: _FORKS):
        main()


def _fork_to_run(_program, command, kept_files):
    """Stands for starting `python -c`, with only some open files passed on."""
    if pid := os.fork():
        return pid
    try:
        open_files = {int(path.name) for path in Path("/dev/fd").iterdir()}
        for file in open_files - {0, 1, 2, *kept_files}:
            os.closerange(file, file + 1)  # unlike close, it passes over the listing's own
        exec(command[-1])
    finally:
        os._exit(0)
