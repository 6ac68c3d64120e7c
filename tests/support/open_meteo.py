"""Open-Meteo on loopback, after its OpenAPI files for /v1/forecast, /v1/ensemble and /v1/marine.

Its errors, its padding with nulls, its steps of current, its elevations and its records of model
runs follow its source.
"""

import cmath
import json
import math
from datetime import UTC, datetime, timedelta
from urllib.parse import parse_qsl

from support.builders import START
from support.stand_in import StandIn

_PARAMETERS = {
    *("latitude", "longitude", "hourly", "models", "timezone", "wind_speed_unit"),
    *("start_date", "end_date", "cell_selection", "elevation", "apikey"),
}
_WIND = ("wind_speed_10m", "wind_direction_10m", "wind_gusts_10m")
_SEA = ("ocean_current_velocity", "ocean_current_direction", "sea_level_height_msl")
# Each path's variables, and its models with their numbers of members.
_PATHS = {
    "/v1/forecast": (_WIND, {"best_match": 1, "ecmwf_ifs": 1, "icon_d2": 1, "arpege_world": 1}),
    "/v1/ensemble": (_WIND, {"ecmwf_ifs025_ensemble": 51, "ncep_gefs025": 31, "icon_eu_eps": 40}),
    "/v1/marine": (_SEA, {"best_match": 1, "meteofrance_currents": 1}),
}
_SPEEDS = {"kmh": ("km/h", 3.6), "ms": ("m/s", 1)}


class _RefusedError(Exception):
    pass


class OpenMeteoStandIn(StandIn):
    """Speeds in `values` are in m/s. A value may be a function of the latitude and the member.

    Values are null after `ends`, and on a land cell the wind is half as strong. The cell that
    answers lies `cell_north_deg` from the position asked for, and `cell_m` above the sea. The next
    `breaks` answers fail while they are streamed. Gusts are null within `gust_gap`.
    """

    def __init__(self, now=START):
        super().__init__()
        self.now, self.ends, self.key, self.cell_north_deg = (
            now,
            now + timedelta(days=9),
            None,
            0.03,
        )
        self.values = dict(zip((*_WIND, *_SEA), (6.0, 210, 9.0, 0.25, 90, 0.4), strict=True))
        self.limit, self.cell_m, self.breaks, self.gust_gap = None, lambda lat: 0.0, [], ()

    def publish_run(self, model, run, available=None):
        record = {
            "last_run_initialisation_time": int(run.timestamp()),
            "last_run_availability_time": int((available or run + timedelta(hours=6)).timestamp()),
            "update_interval_seconds": 21600,
        }
        self.files[f"/data/{model}/static/meta.json"] = json.dumps(record).encode()

    def queries(self, path):
        asked = (each.partition("?") for each in self.paths())
        return [dict(parse_qsl(query)) for start, _, query in asked if start == path]

    def compute(self, path, query):
        if path not in _PATHS:
            return None
        try:
            places = self._places(*_PATHS[path], dict(parse_qsl(query)))
        except _RefusedError as refusal:
            status, reason = refusal.args
            return status, json.dumps({"error": True, "reason": reason}).encode()
        answer = places if len(places) > 1 else places[0]
        body = json.dumps(answer, separators=(",", ":"), ensure_ascii=False).encode()
        if self.breaks:
            body = body[: self.breaks.pop()] + b"Unexpected error while streaming data: timeout"
        return 200, body

    def _places(self, variables, models, asked):
        if self.limit:
            raise _RefusedError(429, f"{self.limit} API request limit exceeded. Try again later.")
        if self.key and "apikey" not in asked:
            raise _RefusedError(401, "API key required.")
        if self.key and asked["apikey"] != self.key:
            raise _RefusedError(400, f"The supplied API key {asked['apikey']} is invalid.")
        names, model = asked["hourly"].split(","), asked.get("models", "best_match")
        if odd := {*asked} - _PARAMETERS | {*names} - {*variables} | {model} - {*models}:
            raise _RefusedError(400, f"Cannot initialize from invalid String value {min(odd)}")
        first, last = (
            datetime.fromisoformat(asked[key]).replace(tzinfo=UTC)
            for key in ("start_date", "end_date")
        )
        if (last.date() - self.now.date()).days > 15:
            raise _RefusedError(400, "Parameter 'end_date' is out of allowed range")
        times = [first + timedelta(hours=n) for n in range(24 * ((last - first).days + 1))]
        if "elevation" in asked and asked["elevation"].count(",") != asked["latitude"].count(","):
            raise _RefusedError(400, "Parameter 'elevation' must have the same number of elements")
        positions = (map(float, asked[key].split(",")) for key in ("latitude", "longitude"))
        return [
            self._place(lat, lon, times, names, models[model], asked)
            for lat, lon in zip(*positions, strict=True)
        ]

    def _value(self, name, lat, member):
        def given(name):
            return (
                self.values[name](lat, member) if callable(self.values[name]) else self.values[name]
            )

        if name not in _SEA[:2] or given(name) is None:
            return given(name)
        # It stores a current's east and north parts in steps of 0.05 m/s.
        flow = cmath.rect(given(_SEA[0]), math.radians(given(_SEA[1])))
        flow = complex(round(20 * flow.real), round(20 * flow.imag)) / 20
        return abs(flow) if name == _SEA[0] else round(math.degrees(cmath.phase(flow))) % 360

    def _place(self, lat, lon, times, names, members, asked):
        if not -180 <= lon <= 180:
            raise _RefusedError(400, "Longitude must be in range of -180 to 180°.")
        hourly, units = {"time": [f"{time:%Y-%m-%dT%H:%M}" for time in times]}, {"time": "iso8601"}
        for name in names:
            unit, factor = _SPEEDS[asked.get("wind_speed_unit", "kmh")]
            if name in _WIND and asked.get("cell_selection") != "sea":
                factor /= 2
            if "direction" in name or "level" in name:
                unit, factor = "°" if "direction" in name else "m", 1
            for member in range(members):
                key = f"{name}_member{member:02}" if member else name
                value = self._value(name, lat, member)
                value = None if value is None else round(value * factor, 2)
                gap = self.gust_gap if "gust" in name else ()
                hourly[key] = [value if t <= self.ends and t not in gap else None for t in times]
                units[key] = unit
        return {
            "latitude": lat + self.cell_north_deg,
            "longitude": lon,
            "generationtime_ms": 0.1,
            "utc_offset_seconds": 0,
            "timezone": "GMT",
            "timezone_abbreviation": "GMT",
            # Unless it is told not to, it gives the height of the quay that was asked for.
            "elevation": self.cell_m(lat) if "nan" in asked.get("elevation", "") else 4.0,
            "hourly_units": units,
            "hourly": hourly,
        }
