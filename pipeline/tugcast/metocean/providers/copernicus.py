"""Copernicus Marine currents and water levels, through its own client."""

import logging
import os
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import partial
from http import HTTPStatus
from pathlib import Path

from tugcast.errors import import_extra
from tugcast.metocean.providers.addresses import secret
from tugcast.metocean.providers.base import (
    FetchError,
    GiveUpError,
    NotPublishedError,
    Piece,
    ProviderSource,
    RunSchedule,
    assuming,
)
from tugcast.metocean.providers.download import Downloader, PassingError
from tugcast.metocean.reader import Area, Location, Patch, Quantity

DATASETS = {
    "current": "cmems_mod_glo_phy_anfc_merged-uv_PT1H-i",
    "level": "cmems_mod_glo_phy_anfc_merged-sl_PT1H-i",
}

# The plain uo, vo and zos of the global model have no tide.
_VARIABLES = {
    "current": {"current_u": "utotal", "current_v": "vtotal"},
    "level": {"level": "total_sea_level"},
}
ABOVE_GEOID = (
    "it is measured from the geoid, which is taken as mean sea level here but can be half a metre "
    "or more from it (see level_offset_m)"
)
_DEEPEST_DRAFT_M = 30
_CHECK_LOGIN = "Check COPERNICUSMARINE_SERVICE_USERNAME and _PASSWORD."
_WRONG_SETTINGS = {
    "InvalidUsernameOrPassword": _CHECK_LOGIN,
    "DatasetNotFound": "Set datasets to the current id.",
    "VariableDoesNotExistInTheDataset": "Set variables to the dataset's names.",
    "CoordinatesOutOfDatasetBounds": "Check that the dataset covers the basin and the time.",
}


class Copernicus:
    """The provider of Copernicus Marine's currents and water levels."""

    def __init__(self, source: ProviderSource, downloader: Downloader) -> None:
        self._source, self._downloader = source, downloader
        self.schedule = RunSchedule(6, late_after_h=source.overdue_h, dated=False, is_query=True)
        # Given outright, since the client would otherwise wait at a prompt.
        self._login = {
            key: secret(f"COPERNICUSMARINE_SERVICE_{key.upper()}")
            for key in ("username", "password")
        }
        # The client reads this as it is imported. With its own 5, one login can take 19 min.
        os.environ.setdefault("COPERNICUSMARINE_HTTPS_RETRIES", "1")
        self._client = import_extra("copernicusmarine", "providers")
        logging.getLogger("copernicusmarine").setLevel(logging.CRITICAL)

    def pieces(self, run_s: float) -> list[Piece]:
        return [
            Piece(
                f"the {quantity}",
                partial(self._obtain, run_s, quantity),
                (quantity,),
                amend=self._amend,
            )
            for quantity in self._source.provides
        ]

    def _amend(self, quantity: Quantity, _: Area, patch: Patch) -> Patch:
        return noting_geoid(self._source, quantity, patch)

    def _obtain(self, run_s: float, quantity: Quantity, folder: Path) -> list[Location]:
        source, run = self._source, datetime.fromtimestamp(run_s, UTC)
        names, box = _VARIABLES[quantity], source.box_deg
        dataset = source.datasets.get(quantity, DATASETS[quantity])

        def attempt() -> None:
            try:
                self._client.subset(
                    dataset_id=dataset,
                    variables=[source.hints.variables.get(k, v) for k, v in names.items()],
                    minimum_longitude=box["west"],
                    maximum_longitude=box["east"],
                    minimum_latitude=box["south"],
                    maximum_latitude=box["north"],
                    maximum_depth=_DEEPEST_DRAFT_M if quantity is Quantity.CURRENT else None,
                    start_datetime=run - timedelta(hours=24),
                    end_datetime=run + timedelta(hours=source.horizon_h + source.max_age_h),
                    output_directory=folder,
                    output_filename="subset.nc",
                    overwrite=True,
                    raise_if_updating=True,
                    disable_progress_bar=True,
                    **self._login,
                )
            except Exception as error:  # noqa: BLE001 (the client's errors share no base class)
                raise _explained(error, dataset) from None

        with self._downloader.interrupting():
            self._downloader.retrying(attempt)
        return [folder / "subset.nc"]


def noting_geoid(source: ProviderSource, quantity: Quantity, patch: Patch) -> Patch:
    """The patch, with a level's true datum as its assumption, unless the port has placed that."""
    hints = source.hints
    if quantity is not Quantity.LEVEL or hints.level_datum or hints.level_offset_m is not None:
        return patch
    others = tuple(text for text in patch.assumptions if "level_datum" not in text)
    return assuming(replace(patch, assumptions=others, above_chart_datum=False), ABOVE_GEOID)


def _explained(error: Exception, dataset: str) -> FetchError:
    """Our error for one of the client's, whose own words may hold the login."""
    kind = type(error).__name__
    if kind == "DatasetUpdating":
        return NotPublishedError(f"{dataset} is being updated.")
    if kind in _WRONG_SETTINGS:
        return GiveUpError(f"{dataset} gave {kind}. {_WRONG_SETTINGS[kind]}")
    # The client reports a 401 from the login server as a failure to connect to it.
    if HTTPStatus.UNAUTHORIZED in _statuses(error):
        return GiveUpError(f"the login was refused (401 Unauthorized). {_CHECK_LOGIN}")
    if kind == "CouldNotConnectToAuthenticationSystem":
        return PassingError("its login server could not be reached", unreachable=True)
    return PassingError(f"{dataset} gave {kind}")


def _statuses(error: BaseException | None) -> Iterator[int | None]:
    """The HTTP status, if any, of the error and of each one that led to it."""
    while error is not None:
        yield getattr(getattr(error, "response", None), "status_code", None)
        error = error.__cause__ or error.__context__
