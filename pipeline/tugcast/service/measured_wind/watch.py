"""Taking the anemometers' files into the store, and telling when the wind calls for a cycle."""

import time
from datetime import timedelta
from pathlib import Path

import numpy as np
from sqlalchemy import Connection

from tugcast.metocean.measured.excess import REACH_S
from tugcast.planning.anemometers import RECENT_S, Gathered, files_of, states_at
from tugcast.planning.explain.wind_over_limit import is_due_within, wind_over_limit
from tugcast.planning.results import AnemometerState, Movement, Run
from tugcast.service.file_watcher import marks_of
from tugcast.service.measured_wind.followed_file import FollowedFile
from tugcast.service.served_port import ServedPort
from tugcast.service.store import wind_record
from tugcast.service.store.database import now

_LOOK_EVERY_S = 3
_REST_S = 20
# Smaller changes wait for the next cycle. A rise is the more urgent.
_RISE_KN, _GUST_RISE_KN, _FALL_KN = 2, 3, 5


def recent_readings(connection: Connection, served: ServedPort) -> dict[str, Gathered]:
    """By anemometer, its last two days in the store."""
    from_s = now().timestamp() - RECENT_S
    return {
        entry.name: Gathered(
            wind_record.load_readings(connection, served.id, entry.name, from_s),
            served.unread_wind.get(entry.name, []),
        )
        for entry in served.settings.anemometer
    }


def present_states(connection: Connection, served: ServedPort) -> list[AnemometerState]:
    """What each anemometer reads now, which may be newer than the latest run."""
    return states_at(served.settings, recent_readings(connection, served), now().timestamp())


class WindWatch:
    """Follows one port's anemometers for its cycler.

    A reading calls for a cycle only if it would change what the latest run says.
    """

    def __init__(self, served: ServedPort) -> None:
        self._served = served
        self._files: dict[tuple[str, Path], FollowedFile] = {}
        self._looked_s = self._judged_s = self._called_s = -np.inf
        self._is_calling = False
        self._told: dict[str, list[str]] = {}

    def take_in_files(self) -> None:
        """Store what is new in the files."""
        if time.monotonic() < self._looked_s + _LOOK_EVERY_S:
            return
        served, files, unread = self._served, {}, dict[str, list[str]]()
        for entry in served.settings.anemometer:
            for path, mark in marks_of(files_of(served.port_file, entry)).items():
                key = repr(entry), path
                files[key] = file = self._files.get(key) or FollowedFile(served, entry, path)
                file.take_in(mark)
                if file.problems:
                    unread.setdefault(entry.name, []).extend(file.problems)
        self._files, served.unread_wind, self._looked_s = files, unread, time.monotonic()

    def for_cycle(self, connection: Connection) -> dict[str, Gathered]:
        """The readings for a cycle that is starting."""
        if self._is_calling:
            self._called_s = time.monotonic()
        self._is_calling, self._told = False, self._served.unread_wind
        return recent_readings(connection, self._served)

    def calls_for_cycle(self, connection: Connection) -> bool:
        """Whether the anemometers have overtaken the latest run."""
        served, clock_s = self._served, time.monotonic()
        may_judge = clock_s >= max(self._judged_s + _LOOK_EVERY_S, self._called_s + _REST_S)
        if may_judge and served.settings.anemometer and (latest := served.latest(connection)):
            self._judged_s = clock_s
            self._is_calling = served.unread_wind != self._told or is_overtaken(
                latest.run, present_states(connection, served)
            )
        return self._is_calling


def is_overtaken(run: Run, states: list[AnemometerState]) -> bool:
    """Whether a sensor has failed or recovered since a run, or its wind has changed enough."""
    at, before = now(), {each.name: each for each in run.anemometers}
    soon = [m for m in run.all_movements if is_due_within(m, timedelta(seconds=REACH_S), at)]
    return any(
        wind_over_limit(m, states, at) and not any(c.kind == "wind_over_limit" for c in m.cautions)
        for m in soon
    ) or any(
        _has_changed(before[each.name], each, [m for m in soon if m.basin in each.basins])
        for each in states
        if each.name in before
    )


def _has_changed(before: AnemometerState, state: AnemometerState, soon: list[Movement]) -> bool:
    if before.state != state.state:
        return True
    if not (soon and before.wind and state.wind):
        return False
    rise_kn = state.wind.mean_kn - before.wind.mean_kn
    gust_rise_kn = (state.wind.gust_kn or 0) - (before.wind.gust_kn or before.wind.mean_kn)
    was_raised = any(movement.raised_by_anemometer for movement in soon)
    has_fallen = was_raised and rise_kn <= -_FALL_KN
    return rise_kn >= _RISE_KN or gust_rise_kn >= _GUST_RISE_KN or has_fallen
