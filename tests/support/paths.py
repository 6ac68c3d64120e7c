"""Where the tests find their files, and what they do when something they need is absent."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests" / "data"
SHARED = ROOT.parent / "shared"


def lacking(why):
    """Skip the test. In CI, where nothing may be absent, fail it."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(why)
