"""Open-Meteo's wind, gusts, currents and water levels, as a series for each basin."""

import json
import time
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import partial
from http import HTTPStatus
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import numpy as np

from tugcast.inputs import addresses
from tugcast.inputs.text_file import one_line
from tugcast.metocean.providers.addresses import address, secret
from tugcast.metocean.providers.base import (
    NO_WATER_REMEDY,
    FetchError,
    GiveUpError,
    Piece,
    ProviderSource,
    RunSchedule,
    assuming,
)
from tugcast.metocean.providers.copernicus import noting_geoid
from tugcast.metocean.providers.download import Address, Downloader, PassingError
from tugcast.metocean.providers.open_meteo_models import (
    ENSEMBLE_GUSTS_TO_H,
    gust_caveats,
    record_of,
)
from tugcast.metocean.reader import Area, Location, Patch, Quantity
from tugcast.units import HOUR_S

# Each service's host, and its model unless the port names another. These are single models, since
# Open-Meteo's own default is a blend, which has no one time of issue.
_SERVICES = {
    "forecast": ("api", "ecmwf_ifs"),
    "ensemble": ("ensemble-api", "ecmwf_ifs025_ensemble"),
    "marine": ("marine-api", "meteofrance_currents"),
}
_VARIABLES = {
    Quantity.WIND: ["wind_speed_10m", "wind_direction_10m"],
    Quantity.GUST: ["wind_gusts_10m"],
    Quantity.CURRENT: ["ocean_current_velocity", "ocean_current_direction"],
    Quantity.LEVEL: ["sea_level_height_msl"],
}
# A request may reach 16 days, today included.
_MOST_DAYS_AHEAD = 15
# Open-Meteo says that a new run takes this long to reach all of its servers.
_SPREADS_IN_S = 600
# About the longest that a global model's run takes to appear.
_ASSUMED_DELAY_H = 12
_UNDATED = (
    f"Open-Meteo does not say when this model was run, so its run is taken as {_ASSUMED_DELAY_H} h "
    "before these values were first fetched"
)
_COARSE = "cells of 9 km are too coarse to show the tide in a basin"
_REMEDIES = {
    HTTPStatus.BAD_REQUEST: "Check api_key, model and the basins' positions.",
    HTTPStatus.UNAUTHORIZED: "Check api_key.",
    HTTPStatus.FORBIDDEN: "Check api_key and its plan.",
    HTTPStatus.NOT_FOUND: "Check that url is the server's base address.",
    HTTPStatus.TOO_MANY_REQUESTS: "The limit is shared by all who call from your address. Set "
    "api_key to lift it.",
}


class OpenMeteo:
    """The provider of Open-Meteo's series: either the wind, or the sea's current and level."""

    # It serves only its latest values, and they are few enough to ask for every hour.
    schedule = RunSchedule(every_h=1, dated=False, is_query=True, delay_h=_ASSUMED_DELAY_H)

    def __init__(self, source: ProviderSource, downloader: Downloader) -> None:
        self._source, self._downloader = source, downloader
        self._is_wind = Quantity.WIND in source.provides
        wind_service = "ensemble" if source.members > 1 else "forecast"
        self._service = wind_service if self._is_wind else "marine"
        host, usual_model = _SERVICES[self._service]
        self._model = source.datasets.get("wind", usual_model) if self._is_wind else usual_model
        self._key = addresses.fill(source.api_key or "", {}, secret).strip()
        if self._key:
            host = f"customer-{host}"
        own_server = f"https://{host}.open-meteo.com"
        self._base = address((*source.url, own_server)[0].rstrip("/"), source, 0)
        self._issued_s: float | None = None
        self._elevations_m: dict[Area, object] = {}

    def pieces(self, run_s: float) -> list[Piece]:
        provides = self._source.provides
        obtain, members = partial(self._obtain, run_s), self._source.members if self._is_wind else 1
        return [
            Piece(self._model, obtain, provides, members=members, amend=self._amend, by_area=True)
        ]

    def _obtain(self, run_s: float, folder: Path) -> list[Location]:
        source, now = self._source, datetime.fromtimestamp(run_s, UTC)
        gusts = [Quantity.GUST] if self._is_wind and source.gusts is not False else []
        ahead_h = min(source.horizon_h + source.max_age_h, 24 * _MOST_DAYS_AHEAD)
        query = {
            "latitude": ",".join(f"{area.lat_deg:.4f}" for area in source.areas),
            "longitude": ",".join(f"{(a.lon_deg + 180) % 360 - 180:.4f}" for a in source.areas),
            "hourly": ",".join(name for q in (*source.provides, *gusts) for name in _VARIABLES[q]),
            "models": self._model,
            "start_date": f"{now - timedelta(hours=1):%Y-%m-%d}",
            "end_date": f"{now + timedelta(hours=ahead_h):%Y-%m-%d}",
            # A land cell's wind is slowed by the land, and it has no current.
            "cell_selection": "sea",
            # In any other zone, a series keeps one offset through a change of the clocks.
            "timezone": "GMT",
            "wind_speed_unit": "ms",
        }
        if self._is_wind:
            # The answer then gives the cell's own height, which is 0 at sea.
            query["elevation"] = ",".join("nan" for _ in source.areas)
        if self._key:
            query["apikey"] = self._key
        # Asked first, so that the values are never older than the run that they are put down to.
        self._issued_s = self._last_run_s()
        series = self._address(f"/v1/{self._service}", f"?{urlencode(query, safe=',')}")
        places = self._downloader.retrying(partial(self._places, series))
        if not self._is_wind and all(map(_is_dry, places)):
            raise FetchError(
                "the model has no water near the basins: Open-Meteo looks about 25 km away. "
                + NO_WATER_REMEDY
            )
        paths: list[Location] = []
        for number, (area, place) in enumerate(zip(source.areas, places, strict=True)):
            self._elevations_m[area] = place.get("elevation")
            path = folder / f"series-{number}.json"
            path.write_text(json.dumps(place), encoding="utf-8")
            paths.append(path)
        return paths

    def _places(self, series: Address) -> list[dict[str, Any]]:
        """The answer for each basin. It is streamed, so a fault part way has the status 200."""
        try:
            answer = json.loads(self._downloader.get(series))
        except (ValueError, RecursionError):
            raise PassingError(f"{series.shown} broke off, or did not answer in JSON") from None
        places = answer if isinstance(answer, list) else [answer]
        has_series = (isinstance(p, dict) and isinstance(p.get("hourly"), dict) for p in places)
        if len(places) != len(self._source.areas) or not all(has_series):
            raise PassingError(f"{series.shown} did not answer with a series for each basin")
        return places

    def _last_run_s(self) -> float | None:
        """When the model was last run. A series does not say, but most models have a record."""
        record = f"/data/{record_of(self._model)}/static/meta.json"
        with suppress(FetchError, ValueError, KeyError, TypeError):
            last = json.loads(self._downloader.get(self._address(record), retries=0))
            issued_s = float(last["last_run_initialisation_time"])
            if abs(time.time() - last["last_run_availability_time"]) < _SPREADS_IN_S:
                issued_s -= last["update_interval_seconds"]
            return issued_s if issued_s > 0 else None
        return None

    def _address(self, path: str, query: str = "") -> Address:
        return Address(self._base.url + path + query, self._base.shown + path, self._refusal)

    def _refusal(self, answer: str, status: int, body: bytes) -> FetchError | None:
        """Our error for an answer like {"error": true, "reason": "..."}."""
        reason = ""
        with suppress(ValueError, KeyError, TypeError):
            reason = one_line(str(json.loads(body)["reason"]))
        if self._key:
            reason = reason.replace(self._key, "the key")
        answer += f" ({reason[:200].rstrip('.')})" if reason else ""
        if status == HTTPStatus.TOO_MANY_REQUESTS and not reason.startswith(("Hourly", "Daily")):
            return PassingError(answer, wait_s=60) if reason.startswith("Minutely") else None
        remedy = next((text for code, text in _REMEDIES.items() if code == status), None)
        return GiveUpError(f"{answer}. {remedy}") if remedy else None

    def _amend(self, quantity: Quantity, area: Area, patch: Patch) -> Patch:
        members = slice(self._source.members)
        patch = replace(
            patch,
            values=patch.values[members],
            member_ids=patch.member_ids[members],
            issued_s=self._issued_s,
            ages=True,
        )
        if self._issued_s is None:
            patch = assuming(patch, _UNDATED)
        if quantity is Quantity.CURRENT:
            patch = assuming(patch, _COARSE)
        if quantity is Quantity.WIND:
            for text in self._wind_caveats(area):
                patch = assuming(patch, text)
        trimmed = _without_empty_ends(quantity, noting_geoid(self._source, quantity, patch))
        return patch if quantity is Quantity.GUST and self._ends_in_gap(trimmed) else trimmed

    def _wind_caveats(self, area: Area) -> list[str]:
        caveats = []
        elevation_m = self._elevations_m[area]
        if elevation_m != 0:
            cell = "may be land"
            if isinstance(elevation_m, int | float):
                cell = f"is land, {elevation_m:.0f} m above the sea"
            caveats.append(f"its cell {cell}, so the wind over the water may be stronger")
        if self._source.gusts is not False:
            caveats += gust_caveats(self._model)
        return caveats

    def _ends_in_gap(self, gusts: Patch) -> bool:
        """Whether an ensemble's gusts stop only at their known gap, which is no broken run."""
        if self._service != "ensemble" or self._issued_s is None or not gusts.times_s.size:
            return False
        return bool(gusts.times_s[-1] >= self._issued_s + ENSEMBLE_GUSTS_TO_H * HOUR_S)


def _is_dry(place: dict[str, Any]) -> bool:
    """Whether an answer is nothing but nulls, as it is far from the sea."""
    series = (values for name, values in place["hourly"].items() if name != "time")
    return all(isinstance(values, list) and values.count(None) == len(values) for values in series)


def _without_empty_ends(quantity: Quantity, patch: Patch) -> Patch:
    """The patch without the nulls that pad a series to the days that were asked for.

    One that is all nulls is left whole, to be reported. But a model may simply have no gusts.
    """
    known = np.flatnonzero(np.isfinite(patch.values).all(axis=(0, 2, 3)))
    if not known.size:
        empty = replace(patch, times_s=patch.times_s[:0], values=patch.values[:, :0])
        return empty if quantity is Quantity.GUST else patch
    kept = slice(known[0], known[-1] + 1)
    times_s = patch.times_s[kept]
    span_s = float(times_s[0]), float(times_s[-1])
    return replace(patch, times_s=times_s, values=patch.values[:, kept], span_s=span_s)
