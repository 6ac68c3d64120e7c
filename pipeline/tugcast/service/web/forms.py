"""Forms: their inputs, what was typed in them, and the faults to show beside it."""

import re
from collections.abc import AsyncIterator, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import tzinfo
from http import HTTPStatus
from typing import Annotated, Any, Literal

from fastapi import Depends, Request
from pydantic import ValidationError
from starlette.datastructures import FormData, UploadFile

from tugcast.errors import InputError
from tugcast.inputs.schema import describe_fault
from tugcast.inputs.tables.numbers import read_number
from tugcast.inputs.text_file import one_line
from tugcast.service.access import require_planner
from tugcast.service.actions.requests import Noted
from tugcast.service.refusals import RefusedError
from tugcast.service.versions import StaleError
from tugcast.service.web.rendering import Calling
from tugcast.service.web.stale import renewed_fields, what_changed

Kind = Literal["text", "number", "date", "choice", "flag", "table", "file"]
_CLOCK = re.compile(r"(\d{1,2})[:.h]?(\d\d) *(Z|UTC|[+-]\d\d(?::?\d\d)?)?", re.IGNORECASE)
MOST_FIELDS = 1000


@dataclass(frozen=True)
class Input:
    """One input of a form.

    `options` are values and their words. For text they are only suggestions.
    """

    name: str
    label: str
    kind: Kind = "text"
    unit: str = ""
    hint: str = ""
    options: Mapping[str, str] = field(default_factory=dict)
    blank: str = ""
    required: bool = False


@dataclass
class Form:
    """What was typed in a form, and the faults found in it.

    `errors` are by input. One that belongs to no input is under the empty name. `changes` say
    what is no longer as the form first showed it.
    """

    values: dict[str, str] = field(default_factory=dict)
    errors: dict[str, str] = field(default_factory=dict)
    status: int = HTTPStatus.OK
    changes: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, sent: Mapping[str, Any]) -> "Form":
        return cls({name: text for name, text in sent.items() if isinstance(text, str)})

    def text(self, name: str) -> str:
        return one_line(self.values.get(name, ""))

    def uses(self, inputs: Sequence[Input]) -> bool:
        return any(self.text(each.name) or each.name in self.errors for each in inputs)

    def refuse(self, name: str, words: str, status: int = HTTPStatus.UNPROCESSABLE_ENTITY) -> None:
        self.errors.setdefault(name, words)
        self.status = status

    def show_changes(self, error: StaleError, zone: tzinfo) -> None:
        """Say what has changed under the form. Sending it again then saves it."""
        self.changes = what_changed(error, self.values, zone)
        self.values |= renewed_fields(error)
        self.refuse("", f"{error.what} has changed since this form was opened.", error.status)

    def number(self, name: str, text: str | None = None) -> float | None:
        """An input's number, with either decimal mark and in any unit that a list may use."""
        if not (text := self.text(name) if text is None else text):
            return None
        try:
            return read_number(text, name, None, None)
        except InputError as error:
            self.refuse(name, re.sub(", or set lists.decimal.*", ".", str(error)))
            return None

    def when(self, day: str, clock: str) -> str | None:
        """A date and time from two inputs, or the date alone."""
        typed = self.text(clock).removeprefix(self.text(day)).strip()
        if typed and not self.text(day):
            self.refuse(day, "The time has no date. Choose one.")
        elif typed and (time := _CLOCK.fullmatch(typed)):
            return f"{self.text(day)} {time[1]}:{time[2]}{time[3] or ''}"
        elif typed:
            self.refuse(clock, f"'{typed}' is not a time. Write it like 14:30.")
        return self.text(day) or None

    @contextmanager
    def catching(self, inputs: Sequence[str]) -> Iterator[None]:
        """Put each refusal beside the input that it names, if that is one of `inputs`."""
        try:
            yield
        except ValidationError as error:
            for fault in error.errors():
                name = str(fault["loc"][0]) if fault["loc"] else ""
                self.refuse(name if name in inputs else "", as_sentence(describe_fault(fault)[1]))
        except StaleError:
            raise
        except RefusedError as error:
            name = error.field or ""
            self.refuse(name if name in inputs else "", str(error), error.status)


def as_sentence(fault: str) -> str:
    """A fault as a whole sentence. It was written to follow a key, which a form leaves out."""
    if re.match("is|has|should|needs|cannot", fault):
        return f"This {fault}"
    return fault[:1].upper() + fault[1:]


def typed(value: object) -> str:
    """A value as an input holds it."""
    if isinstance(value, bool):
        return "yes" if value else ""
    return f"{value:.10g}" if isinstance(value, float) else "" if value is None else str(value)


def record_number(text: object) -> int:
    """The id of an alert or an outage, as a button sends it."""
    if isinstance(text, str) and re.fullmatch("[0-9]{1,9}", text):
        return int(text)
    raise RefusedError("The page sent no record's number. Reload it and try again.")


def note_in(sent: Mapping[str, Any]) -> str:
    """The note that a button's form carries."""
    try:
        return Noted(note=str(sent.get("note", ""))).note
    except ValidationError:
        raise RefusedError("The note is too long. Go back, and shorten it.") from None


def uploaded(sent: FormData, name: str) -> tuple[str, bytes] | None:
    """The name and content of the file chosen in an input, if one was."""
    file = sent.get(name)
    return (
        (file.filename, file.file.read())
        if isinstance(file, UploadFile) and file.filename
        else None
    )


async def _sent(request: Request, caller: Calling) -> AsyncIterator[FormData]:
    async with request.form(max_fields=MOST_FIELDS) as sent:
        caller.check_csrf(str(sent.get("csrf", "")))
        yield sent


Sent = Annotated[FormData, Depends(_sent)]


async def _planner(caller: Calling) -> None:
    require_planner(caller)


PLANNERS_ONLY = [Depends(_planner)]
