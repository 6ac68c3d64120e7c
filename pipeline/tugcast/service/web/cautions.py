"""What is wrong with a movement whatever its status, so that a page never calls it simply fine."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import select

from tugcast.planning.results import Movement, Status
from tugcast.service.store.runs import StoredRun
from tugcast.service.store.tables import answers, orders
from tugcast.service.web.rendering import View
from tugcast.wording import and_list


@dataclass(frozen=True)
class Caution:
    """One thing wrong with a movement. It is shown like a movement of the status `look`."""

    look: Status
    label: str
    text: str


class Cautions:
    """Finds cautions against one run. A tried movement stands in for the one of its id."""

    def __init__(self, view: View, stored: StoredRun) -> None:
        self._view, self._ordered_for = view, _times_ordered_for(view)
        self._swings = [(m, span) for m in stored.run.movements if (span := m.in_basin)]

    def of(self, movement: Movement) -> list[Caution]:
        """A movement's cautions, gravest first."""
        return [*self.of_order(movement), *self.of_swing(movement)]

    def of_order(self, movement: Movement) -> Iterator[Caution]:
        if not (placed := movement.placed):
            return
        if placed.enough is False:
            yield Caution(Status.INADEQUATE, "Order short", placed.text)
        elif placed.enough is None:
            yield Caution(Status.NOT_ASSESSED, "Check order", placed.text)
        if (then := self._ordered_for.get(movement.id)) and then != movement.booked_time:
            yield Caution(
                Status.MARGINAL,
                "Order again",
                f"The tugs were ordered when it was booked for {self._view.clock(then)}. "
                "Tell the towage company, and record the order again.",
            )

    def of_swing(self, movement: Movement) -> Iterator[Caution]:
        if own := movement.in_basin:
            others = [
                other.title
                for other, (start, end) in self._swings
                if other.basin == movement.basin and other.id != movement.id
                if start < own[1] and own[0] < end
            ]
            if others:
                text = f"The basin is also booked then for {and_list(others)}."
                yield Caution(Status.MARGINAL, "Basin clash", text)
        if movement.escort and not movement.escort.team:
            yield Caution(Status.MARGINAL, "No escort", movement.escort.text)


def _times_ordered_for(view: View) -> Mapping[str, datetime | None]:
    """Each standing order's booked time, in the run on which it was placed."""
    its_own = (answers.c.run_id == orders.c.run_id) & (
        answers.c.movement_id == orders.c.movement_id
    )
    query = select(orders.c.movement_id, answers.c.booked_time).join(answers, its_own)
    with view.served.database.read() as connection:
        rows = connection.execute(
            query.where(orders.c.port == view.served.id, orders.c.ended_at.is_(None))
        )
        return {row.movement_id: row.booked_time for row in rows}
