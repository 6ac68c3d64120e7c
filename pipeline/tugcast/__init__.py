"""Tugcast: forecasts in, a tug order out, with the reason attached. See docs/python.md.

The public names are those of `__all__`, and those that `tugcast.calculators` exports. Every other
name is internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tugcast.errors import InputError
    from tugcast.functions import run_hindcast, sample, swing, verify
    from tugcast.publish.cycle import Cycle, open_run
    from tugcast.run import run_cycle

__version__ = "0.1.0"
__all__ = [
    "Cycle",
    "InputError",
    "open_run",
    "run_cycle",
    "run_hindcast",
    "sample",
    "swing",
    "verify",
]

# Each is imported when first used, so that the command starts at once.
_MODULES = {
    "Cycle": "publish.cycle",
    "InputError": "errors",
    "open_run": "publish.cycle",
    "run_cycle": "run",
}


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'tugcast' has no attribute '{name}'")
    return getattr(import_module(f"tugcast.{_MODULES.get(name, 'functions')}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
