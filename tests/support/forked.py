"""A command in a process of its own, forked from one that has already loaded the service.

Loading takes longer than most tests keep a server. The child imports this module, so keep it light.
"""

import multiprocessing
import os
import sys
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
    main()
