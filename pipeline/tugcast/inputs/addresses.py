"""Addresses with {placeholders} and ${ENVIRONMENT_VARIABLES}."""

import os
import re
from collections.abc import Callable, Mapping
from urllib.parse import urlsplit

from tugcast.errors import InputError

_FIELD = re.compile(r"\$\{(?P<secret>\w+)\}|\{(?P<name>[^{}:]*)(?::(?P<form>[^{}]*))?\}")


def placeholders(template: str) -> set[str]:
    """The names of an address's {placeholders}, without its environment variables."""
    return {field["name"] for field in _FIELD.finditer(template) if not field["secret"]}


def environment(name: str) -> str:
    """The value of an environment variable, which must be set."""
    if not (value := os.environ.get(name)):
        raise InputError(f"the environment variable {name} is not set. Set it.")
    return value


def with_environment(text: str, escape: Callable[[str], str] = str) -> str:
    """The text with each ${NAME} replaced by that environment variable."""
    return re.sub(r"\$\{(\w+)\}", lambda field: escape(environment(field[1])), text)


def fill(template: str, values: Mapping[str, object], secret: Callable[[str], str]) -> str:
    """An address with its placeholders filled in.

    `secret` gives the text for an environment variable's name.
    """
    return _FIELD.sub(
        lambda field: (
            secret(field["secret"])
            if field["secret"]
            else format(values[field["name"]], field["form"] or "")
        ),
        template,
    )


def is_address(text: str) -> bool:
    """Whether the text is a web address, and not a path."""
    return text.lower().startswith(("http://", "https://"))


def without_secrets(address: str) -> str:
    """An address without its user, password and query."""
    parts = urlsplit(address)
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"
