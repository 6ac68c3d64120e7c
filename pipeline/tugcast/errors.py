"""The error that users see."""

from collections.abc import Iterable
from difflib import get_close_matches
from importlib import import_module
from types import ModuleType
from typing import Self


class InputError(Exception):
    """Input that cannot be used. The message names the place, the cause and the remedy.

    The remedy may be given as a second argument, so that a caller can offer another in its place.
    """

    def __str__(self) -> str:
        return " ".join(map(str, self.args))

    @property
    def cause(self) -> str:
        """The message, less any remedy that was given apart."""
        return str(self.args[0])

    def at(self, place: str) -> Self:
        """The same error, with its place named first."""
        return type(self)(f"{place}: {self.cause}", *self.args[1:])


class UnsaidError(InputError):
    """A file leaves something open. The remedy, given apart, names the setting that settles it."""


def closest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known word that `word` is most likely a slip for."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    matches = get_close_matches(word.casefold(), by_folded, n=1, cutoff=cutoff)
    return by_folded[matches[0]] if matches else None


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence to append to a message, or nothing."""
    match = closest(word, known)
    return f" Did you mean '{match}'?" if match else ""


def os_cause(error: Exception) -> str:
    """What the system said, without the error number and path that a message already gives."""
    return str(getattr(error, "strerror", None) or error)


def import_extra(module: str, extra: str) -> ModuleType:
    """Import a module that an extra brings, or raise `InputError` saying how to install it."""
    try:
        return import_module(module)
    except (ImportError, OSError, RuntimeError) as error:
        absent = isinstance(error, ModuleNotFoundError)
        cause = "is not installed" if absent else f"does not load ({error})"
        raise InputError(
            f'it needs {module}, which {cause}. Run: pip install "tugcast[{extra}]"'
        ) from None
