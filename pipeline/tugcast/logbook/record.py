"""One movement's entries, and what they come to."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Literal, TypeVar

from tugcast.logbook.entries import (
    Advice,
    Answer,
    Detail,
    Done,
    Entry,
    Listing,
    Measured,
    Sent,
)

State = Literal["not_sent", "awaited", "confirmed", "refused", "cancelled", "done"]
_Kind = TypeVar("_Kind", bound=Detail)
# About what an entry's own columns take.
_ENTRY_BYTES = 110
# Beyond this size, a record takes only the more telling of the service's own entries.
THINNED_FROM_BYTES = 9_000


@dataclass(frozen=True)
class Record:
    """All the entries of one movement, oldest first."""

    movement_id: str
    call_number: int
    entries: list[Entry]

    def last_entry(self, *actions: str) -> Entry | None:
        return next((each for each in reversed(self.entries) if each.action in actions), None)

    def every(self, kind: type[_Kind]) -> list[_Kind]:
        return [kind.model_validate(e.detail) for e in self.entries if e.action == kind.action]

    def _last(self, kind: type[_Kind]) -> _Kind | None:
        entry = self.last_entry(kind.action)
        return kind.model_validate(entry.detail) if entry else None

    def before(self, time: datetime) -> "Record":
        """The record as it stood until a time."""
        entries = [each for each in self.entries if each.made_at < time]
        return Record(self.movement_id, self.call_number, entries)

    @cached_property
    def listing(self) -> Listing:
        return self._last(Listing) or Listing()

    @cached_property
    def advice(self) -> Advice | None:
        return self._last(Advice)

    @cached_property
    def sent(self) -> Sent | None:
        return self._last(Sent)

    @cached_property
    def done(self) -> Done | None:
        return self._last(Done)

    @cached_property
    def answer(self) -> Answer | None:
        """The answer to what was last sent. An amendment needs an answer of its own."""
        answer = self._last(Answer)
        return answer if answer and self.sent and answer.number == self.sent.number else None

    @property
    def name(self) -> str:
        return self.listing.vessel or self.movement_id

    @property
    def time(self) -> datetime | None:
        """When the tugs were fast, or else when they were to be."""
        return (self.done and self.done.fast_at) or self.listing.due

    @property
    def state(self) -> State:
        if self.done:
            return "done"
        if not self.sent:
            return "not_sent"
        if not self.answer:
            return "awaited"
        return "cancelled" if self.sent.kind == "cancellation" else self.answer.answer

    @property
    def tugs_ordered(self) -> int | None:
        """How many tugs were last on order, whether they were ordered here or in the list."""
        for entry in reversed(self.entries):
            if entry.action == "withdraw_order":
                return None
            if entry.action == "order" and "tug_count" in entry.detail:
                return int(entry.detail["tug_count"])
            if entry.action == Sent.action:
                sent = Sent.model_validate(entry.detail)
                return 0 if sent.kind == "cancellation" else sent.job.tugs.tug_count
            if entry.action == Advice.action and "ordered" in entry.detail:
                return int(entry.detail["ordered"]["tug_count"])
        return None

    @property
    def tugs_advised(self) -> int | None:
        return self.advice.tugs.tug_count if self.advice and self.advice.tugs else None

    @property
    def measured_kn(self) -> float | None:
        return max((each.mean_kn for each in self.every(Measured)), default=None)

    @cached_property
    def size_bytes(self) -> int:
        return sum(len(json.dumps(each.detail)) + _ENTRY_BYTES for each in self.entries)


def into_records(entries: Iterable[Entry]) -> list[Record]:
    """Group entries, which are in the order of the log, by their movements."""
    groups: dict[tuple[str, int], list[Entry]] = {}
    for entry in entries:
        if entry.movement_id is not None and entry.call_number:
            groups.setdefault((entry.movement_id, entry.call_number), []).append(entry)
    return [Record(*key, own) for key, own in groups.items()]
