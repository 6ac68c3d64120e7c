"""What a cycle makes of planners' entries and of the list, besides its run.

No export can delete an entry, since the next may correct it. Entries end by the clock.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, tzinfo

from tugcast.planning.results import Alert, Run
from tugcast.port.bookings.amendments import Amended, Amendments, Edit
from tugcast.port.bookings.ids import NEXT_CALL
from tugcast.port.bookings.remembered import Remembered, RememberedRow, due_at, stamp_of, text_of
from tugcast.port.loading import Port
from tugcast.service.alerting.findings import Finding, findings, missing

_KEPT_AFTER_DUE = timedelta(days=2)


@dataclass(frozen=True)
class Review:
    """What a cycle has to say and to store about the entries and the list.

    `edits` has those that change, by movement id and field, with None for one that is retired.
    `missing` counts the movements that a list which looks cut short has lost.
    """

    findings: list[Finding]
    edits: dict[tuple[str, str], Edit | None]
    remembered: dict[str, Remembered]
    missing: int
    listed_sha256: str

    def with_findings(self, alerts: Sequence[Alert]) -> list[Alert]:
        """A run's alerts with these findings, which say better why a movement is not assessed."""
        explained = {(finding.movement_id, "not_assessed") for finding in self.findings}
        return [
            *(a for a in alerts if not a.movement_id or (a.movement_id, a.kind) not in explained),
            *(
                Alert(
                    kind="not_assessed" if finding.movement_id else "input",
                    message=finding.message,
                    movement_id=finding.movement_id,
                )
                for finding in self.findings
            ),
        ]


def review_of(port: Port, amendments: Amendments, run: Run) -> Review:
    """Review the entries against the port as one run saw it."""
    now, by_id = run.issued_at, {each.id: each for each in port.amended}
    # A swing that starts some time after its booked time may still be ahead, and so be assessed.
    assessed = {movement.id for movement in run.all_movements if not movement.is_outside_horizon}
    return Review(
        [each for each in findings(port, amendments, now) if each.movement_id not in assessed],
        {
            (movement_id, name): edit
            for movement_id, edits in amendments.edits.items()
            for name, edit in _followed(edits, by_id.get(movement_id), port.list_zone, now).items()
            if edit != edits[name]
        },
        dict(_remembered(port, amendments.remembered, now)),
        len(missing(port)),
        port.listed_sha256,
    )


def _followed(
    edits: Mapping[str, Edit], movement: Amended | None, zone: tzinfo, now: datetime
) -> dict[str, Edit | None]:
    """One movement's edits as they should now be stored."""
    past = movement.of_last_call if movement else []
    live = {
        name: _with_movement(name, edit, movement, zone, now) if movement else edit
        for name, edit in edits.items()
        if name not in past and not (movement and name in movement.spent)
    }
    kept: dict[str, Edit] = {}
    # They go together, so that no booking is left with only some of its fields.
    for group in (live, {name: edits[name] for name in past}):
        if any(_last_needed(edit, zone) > now - _KEPT_AFTER_DUE for edit in group.values()):
            kept |= group
    return {name: kept.get(name) for name in edits}


def _with_movement(name: str, edit: Edit, each: Amended, zone: tzinfo, now: datetime) -> Edit:
    # A blank that agrees with an edit may only be a column that the export has lost.
    edit = replace(edit, taken_up=edit.taken_up or (name in each.agreed and edit.value is not None))
    stamp, believed = each.movement.stamp, each.believed_time(zone)
    if not (stamp and believed):
        return edit
    is_as_made = edit.was_made_for(stamp.start, zone)
    due = due_at(stamp if is_as_made else stamp_of(believed, zone))
    return replace(
        edit,
        due=due if due > min(edit.due, now - NEXT_CALL) else edit.due,
        made_for=edit.made_for or text_of(stamp, zone),
    )


def _last_needed(edit: Edit, zone: tzinfo) -> datetime:
    made_for = due_at(stamp_of(edit.made_for, zone)) if edit.made_for else edit.due
    return max(edit.due, made_for, edit.made_at)


def _jumped_from(each: Amended, old: Remembered | None, zone: tzinfo, now: datetime) -> str | None:
    if not (old and old.row and each.as_listed and each.as_listed.stamp):
        return None
    last = stamp_of(old.row.time, zone)
    has_jumped = abs(each.as_listed.stamp.start - last.start) > NEXT_CALL
    # A row that moves on from a time that is over has only gone to the ship's next call.
    return old.row.time if has_jumped and due_at(last) > now else old.jumped_from


def _remembered(
    port: Port, before: Mapping[str, Remembered], now: datetime
) -> Iterator[tuple[str, Remembered]]:
    zone, left_out = port.list_zone, {each.listed.id: each.cause for each in port.skipped}
    seen: dict[str, Remembered] = {}
    for each in port.amended:
        old = before.get(each.id)
        if booked := text_of(each.movement.stamp, zone):
            seen[each.id] = Remembered(
                row=each.as_listed
                and (RememberedRow.of(each.as_listed, zone) or (old and old.row)),
                booked=booked,
                state="kept" if each.id in port.kept else "listed",
                left_out=left_out.get(each.id),
                order=each.listed_order,
                backdated=each.backdated,
                jumped_from=_jumped_from(each, old, zone, now),
            )
        elif old:  # its time cannot be read just now
            seen[each.id] = old.model_copy(update={"state": "listed"})
    for name, old in before.items():
        if name not in seen and old.row:
            seen[name] = old.model_copy(update={"state": "dropped"})
    for name, one in seen.items():
        is_in_doubt = one.backdated and one.backdated.until > now
        if is_in_doubt or one.expected(zone) > now - _KEPT_AFTER_DUE:
            yield name, one
