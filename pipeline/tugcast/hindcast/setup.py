"""Everything that a hindcast's months have in common, read from the port's files."""

import hashlib
import json
import math
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

from tugcast.errors import InputError
from tugcast.executors import code_sha256
from tugcast.hindcast.ship_swings import Choices, ShipSwing, choose_ship_swings
from tugcast.planning.explain.caveats import estimated_pulls
from tugcast.planning.fleet.tugs import FleetTug, fleet_tugs
from tugcast.port.loading import Port, read_port_files
from tugcast.port.records import Tug
from tugcast.port.settings.orders import GuidelineRow
from tugcast.port.settings.port_file import PortSettings
from tugcast.port.settings.service import ServiceSettings

_FOR_KNOWN_WEATHER = {"guideline_is_floor": False, "cover": "forecast"}
_NO_ALLOWANCE = (
    "The weather is known, so no allowance is made for a forecast's error, and no minimum applies "
    "but the port's own. A daily order will often have more tugs. Only swings are replayed, and "
    "not berthing or lift-off."
)


@dataclass(frozen=True)
class HindcastSetup:
    """All that a hindcast's months have in common.

    `port` is cut down to what is tried. `sha256` is of all that sets a result but weather.
    """

    port: Port
    ship_swings: list[ShipSwing]
    extra_tug_t: float
    sha256: str
    notes: list[str]
    problems: list[str]

    @property
    def tugs(self) -> list[FleetTug]:
        return fleet_tugs(self.port.tugs, self.port.settings.fleet)


def set_up_hindcast(port_file: Path, choices: Choices) -> HindcastSetup:
    """Read the port's files, and choose the ships, swings and tugs to try."""
    files = read_port_files(port_file)
    listed = files.join(datetime.now(UTC))
    ship_swings, left_out = choose_ship_swings(files, listed.swings, choices)
    settings = _for_archives(port_file, files.settings, ship_swings)
    tugs, notes = _standing_fleet(listed)
    port = replace(
        listed,
        path=port_file.absolute(),
        settings=settings,
        vessels=[],
        tugs=tugs,
        outages=[],
        bookings=[swing for ship_swing in ship_swings for swing in ship_swing.swings],
        berthings=[],
        skipped=[],
        amended=[],
        files=[],
    )
    fleet = fleet_tugs(tugs, settings.fleet)
    notes += estimated_pulls(fleet)
    notes.append(_NO_ALLOWANCE)
    if len(settings.forecast) < len(files.settings.forecast):
        notes.append("Forecasts from a provider are not used: it keeps no archive.")
    if files.settings.order.guideline_is_floor:
        notes.append("The guideline is compared with the physics, and not applied as a floor.")
    extra_tug_t = choices.extra_tug_t or fleet[0].pull_t
    # The swings stand for the list of bookings, which changes daily and mostly to no effect here.
    facts = [
        code_sha256(),
        settings.model_dump_json(),
        files.files[-1].sha256 if settings.port.coefficients else None,
        [tug.model_dump_json() for tug in tugs],
        extra_tug_t,
        [
            [
                *(s.vessel.model_dump_json(), s.basin.id, s.listed.kind, s.direction),
                *(s.start_heading_deg, s.angle_deg, [c.ship.hull.draft_m for c in s.cases]),
                [case.may_not_float for case in s.cases],
            ]
            for s in port.swings
        ],
    ]
    sha256 = hashlib.sha256(json.dumps(facts).encode()).hexdigest()
    return HindcastSetup(
        port, ship_swings, extra_tug_t, sha256, notes, [*files.problems, *left_out]
    )


def _for_archives(path: Path, settings: PortSettings, ship_swings: list[ShipSwing]) -> PortSettings:
    """The settings with only the sources that are files, whatever their age.

    What a worker does not need is left out.
    """
    entries = [e.model_copy(update={"max_age_h": None}) for e in settings.forecast if e.files]
    basins = [basin for basin in settings.basin if any(s.basin is basin for s in ship_swings)]
    for basin in basins:
        for quantity in ["wind"] if basin.still_water else ["wind", "current"]:
            if not any(quantity in e.provides and e.serves(basin.id) for e in entries):
                still = (
                    ", or set still_water = true if it has none" if quantity == "current" else ""
                )
                raise InputError(
                    f"{path}: no [[forecast]] has files of the {quantity} in basin '{basin.id}', "
                    f"and providers keep no archive. Add one whose 'files' cover the period{still}."
                )
    return settings.model_copy(
        update={
            "forecast": tuple(entries),
            "basin": tuple(basins),
            "order": settings.order.model_copy(update=_FOR_KNOWN_WEATHER),
            "service": ServiceSettings(),
            "destination": (),
            "outage": (),
            "berth": (),
            "guideline": tuple(map(_compared_only, settings.guideline)),
        }
    )


def _compared_only(row: GuidelineRow) -> GuidelineRow:
    """Turn a row that stops all movements into one that is only set beside the swing."""
    return row if row.moves else row.model_copy(update={"moves": True, "swings": False})


def _standing_fleet(port: Port) -> tuple[list[Tug], list[str]]:
    """The tugs that the port has on an ordinary day, and what to say of the others."""
    laid_up = {out.tug.casefold() for out in port.outages if out.end_s == math.inf}
    tugs, notes = [], []
    for tug in port.tugs:
        if tug.name.casefold() in laid_up:
            notes.append(f"{tug.name} is out of service with no end date, and does not count.")
        elif tug.notice_h:
            notes.append(f"{tug.name} is hired in at notice, and does not count.")
        else:
            tugs.append(tug)
    if not tugs:
        raise InputError(
            f"{port.path}: every tug is hired in or out of service for good, so there is no "
            "fleet to try. List one without notice_h."
        )
    return tugs, notes
