"""Proposing a re-timing, in a process of its own, and accepting it whole."""

import secrets
from dataclasses import asdict, dataclass
from datetime import datetime, time, tzinfo
from functools import partial
from pathlib import Path
from typing import Annotated

from pydantic import Field
from sqlalchemy import Connection

from tugcast.errors import InputError
from tugcast.inputs.schema import Schema, example
from tugcast.logbook.entries import RETIME
from tugcast.planning.results import Result, Run
from tugcast.planning.state.plan import Plan, apply, plan_port
from tugcast.planning.state.worked import PortWeather
from tugcast.port.bookings.amendments import Amendments
from tugcast.port.bookings.editing import given_up
from tugcast.port.loading import Port, read_port_files
from tugcast.publish.record.run import assess_all, record_run
from tugcast.retiming.limits import LONGEST_WAIT_H, USUAL_WAIT_H, Limits, ShipLimits
from tugcast.retiming.proposal import Move
from tugcast.retiming.propose import (
    Retiming,
    Situation,
    assessed_again,
    not_as_placed,
    propose,
    with_times,
)
from tugcast.service.actions.bookings import find, states, write_edits
from tugcast.service.actions.requests import When, read_when
from tugcast.service.overtaken import is_overtaken
from tugcast.service.refusals import RefusedError, conflict
from tugcast.service.scheduling.apart import Failed, call_apart
from tugcast.service.served_port import ServedPort
from tugcast.service.store.amendments import load_amendments
from tugcast.service.store.database import now
from tugcast.service.store.ports import note_change
from tugcast.wording import and_list

_MOST_KEPT = 20
_FEW = 3
_AGAIN = "Nothing was changed. Propose again."


class MovementLimits(Schema):
    """How one movement may be re-timed. Times are as the list of bookings has them."""

    pin: bool = False
    earliest: When | None = None
    latest: When | None = None
    alongside_h: float | None = Field(
        None, ge=0, le=1000, description="From her last movement to this. By default as booked."
    )


class NewRetiming(Schema):
    """A period to re-time, by default the next 48 hours, and any limits by movement id."""

    model_config = example(wait_h=18)

    start: When | None = Field(None, alias="from")
    end: When | None = Field(None, alias="to")
    wait_h: float = Field(USUAL_WAIT_H, ge=0, le=LONGEST_WAIT_H)
    movements: dict[Annotated[str, Field(max_length=220)], MovementLimits] = Field(
        {}, max_length=500
    )

    def as_limits(self, zone: tzinfo) -> Limits:
        def read(text: str | None, field: str) -> datetime | None:
            when = read_when(text, zone, field) if text else None
            if when is None or isinstance(when, datetime):
                return when
            is_last = field.startswith(("to", "latest"))  # a date alone is that whole day
            return datetime.combine(when, time.max if is_last else time.min, zone)

        ships = {
            name: ShipLimits(
                own.pin,
                read(own.earliest, f"earliest:{name}"),
                read(own.latest, f"latest:{name}"),
                own.alongside_h,
            )
            for name, own in self.movements.items()
        }
        return Limits(read(self.start, "from"), read(self.end, "to"), ships, self.wait_h)


@dataclass(frozen=True)
class Proposed:
    """A re-timing that waits to be accepted, with the version of each booking that it saw."""

    id: str
    asked: NewRetiming
    retiming: Retiming
    run_id: int
    versions: dict[str, str]


class Accepted(Result):
    """The movements that were re-timed, and those of them whose tugs must be ordered again."""

    moves: list[Move]
    order_again: list[str]


class Proposals:
    """Each port's last few proposals. They are kept in memory, since a new one is soon made."""

    def __init__(self) -> None:
        self._kept: dict[tuple[str, str], Proposed] = {}

    def keep(self, port: str, proposed: Proposed) -> None:
        self._kept = dict([*self._kept.items(), ((port, proposed.id), proposed)][-_MOST_KEPT:])

    def find(self, port: str, proposal_id: str) -> Proposed:
        if found := self._kept.get((port, proposal_id)):
            return found
        raise RefusedError("That proposal is no longer kept. Propose again.", status=404)


def propose_times(served: ServedPort, asked: NewRetiming) -> Proposed:
    """Work out a re-timing on the latest run's forecast, and change nothing."""
    limits = asked.as_limits(served.zone)
    served.await_run()
    with served.database.read() as connection:
        if is_overtaken(served, served.standing(connection)):
            raise conflict("No run holds the last change yet. Try again after the next cycle.")
        amendments, versions = load_amendments(connection, served.id), _versions(connection, served)
    latest, _ = served.run_with_forecasts()
    weather = served.ask(_weather)
    work = partial(_propose_apart, served.port_file, amendments, weather, latest.run, now(), limits)
    limit_s = 60 * served.settings.service.time_limit_min
    found = call_apart(work, limit_s, lambda: True, "service.time_limit_min")
    if isinstance(found, str):
        raise RefusedError(served.plain(found))
    if not isinstance(found, Retiming):
        raise conflict(f"No proposal was made. {found.error if isinstance(found, Failed) else ''}")
    return Proposed(secrets.token_hex(8), asked, found, latest.id, versions)


def _weather(plan: Plan, _run: Run) -> PortWeather:
    return plan.weather


def _propose_apart(
    port_file: Path,
    amendments: Amendments,
    weather: PortWeather,
    last: Run,
    at: datetime,
    limits: Limits,
) -> Retiming | str:
    """Give the re-timing, or the words for a fault in what was asked."""
    try:
        files = read_port_files(port_file)
        port = files.join(at, last.booked_times_s(), amendments)
        plan = plan_port(port, weather, at.timestamp(), last)
        limits.check(plan)
        run = record_run(assess_all(plan), last, last.anemometers)
        return propose(Situation(files, amendments, plan, run), limits)
    except InputError as error:
        return str(error)


def _versions(connection: Connection, served: ServedPort) -> dict[str, str]:
    return {name: state.version for name, state in states(served.port(connection)).items()}


def refuse_if_changed(connection: Connection, served: ServedPort, proposed: Proposed) -> None:
    """Refuse a proposal if any booking, or any order, is no longer as it saw it."""
    now_states = states(served.port(connection))
    changed = [
        f"{state.values.get('vessel')} ({name})"
        for name, state in now_states.items()
        if state.version != proposed.versions.get(name)
    ]
    changed += [name for name in proposed.retiming.agreed if name not in now_states]
    if changed:
        raise conflict(f"The booking of {_some(changed)} has changed since. {_AGAIN}")


def accept(served: ServedPort, who: str, proposed: Proposed, note: str = "") -> Accepted:
    """Re-time every movement of a proposal, or none. It must still hold in the latest forecast."""
    retiming, moves = proposed.retiming, proposed.retiming.proposal.moves
    with served.database.read() as connection:
        refuse_if_changed(connection, served, proposed)
        known, port = load_amendments(connection, served.id), served.port(connection)
        tried, times = with_times(known, port, retiming.agreed, who, now())
        retimed = served.port_with(connection, tried)
    still_fail = partial(_no_longer_placed, retimed, retiming.placed, now().timestamp())
    if failed := served.ask(still_fail):
        ships = [f"{find(port, name).movement.row.cells.get('vessel')} ({name})" for name in failed]
        raise conflict(
            f"It no longer holds for {_some(ships)}: the forecast, the fleet or the time has moved "
            f"on. {_AGAIN}"
        )
    order_again = [move.id for move in moves if move.order_again]
    with served.database.write() as connection:
        refuse_if_changed(connection, served, proposed)
        for name, text in times.items():
            gone = given_up(known.edits.get(name, {}), find(port, name))
            write_edits(connection, served.id, who, name, {"time": text}, gone, retimed, tried)
        note_change(
            connection,
            served.id,
            who,
            RETIME,
            "",
            moves=[
                m.model_dump(mode="json", include={"id", "vessel", "start", "end"}) for m in moves
            ],
            order_again=order_again,
            agreed={name: asdict(tugs) for name, tugs in retiming.agreed.items()},
            note=note,
        )
    return Accepted(moves=moves, order_again=order_again)


def _no_longer_placed(
    port: Port, placed: list[str], now_s: float, plan: Plan, run: Run
) -> list[str]:
    retimed = apply(plan, port, now_s, run)
    known = [name for name in placed if name in retimed.movements]
    return not_as_placed(assessed_again(retimed, run, known), placed)


def _some(names: list[str]) -> str:
    others = [f"{len(names) - _FEW} more"] if len(names) > _FEW else []
    return and_list([*names[:_FEW], *others])
