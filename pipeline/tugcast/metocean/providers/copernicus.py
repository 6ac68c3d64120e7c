"""Copernicus Marine currents and water levels, through its own client."""

import logging
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path

from tugcast.errors import import_extra
from tugcast.metocean.providers.addresses import secret
from tugcast.metocean.providers.base import (
    GiveUpError,
    NotPublishedError,
    Piece,
    ProviderSource,
    RunSchedule,
)
from tugcast.metocean.providers.download import Downloader, PassingError
from tugcast.metocean.reader import Location, Quantity

DATASETS = {
    "current": "cmems_mod_glo_phy_anfc_merged-uv_PT1H-i",
    "level": "cmems_mod_glo_phy_anfc_merged-sl_PT1H-i",
}

# The plain uo, vo and zos of the global model have no tide.
_VARIABLES = {
    "current": {"current_u": "utotal", "current_v": "vtotal"},
    "level": {"level": "total_sea_level"},
}
_DEEPEST_DRAFT_M = 30
_WRONG_SETTINGS = {
    "InvalidUsernameOrPassword": "Check COPERNICUSMARINE_SERVICE_USERNAME and _PASSWORD.",
    "DatasetNotFound": "Set datasets to the current id.",
    "VariableDoesNotExistInTheDataset": "Set variables to the dataset's names.",
    "CoordinatesOutOfDatasetBounds": "Check that the dataset covers the basin and the time.",
}


class Copernicus:
    """The provider of Copernicus Marine's currents and water levels."""

    schedule = RunSchedule(every_h=6, late_after_h=36, dated=False, is_query=True)

    def __init__(self, source: ProviderSource, downloader: Downloader) -> None:
        self._source, self._downloader = source, downloader
        # Given outright, since the client would otherwise wait at a prompt.
        self._login = {
            key: secret(f"COPERNICUSMARINE_SERVICE_{key.upper()}")
            for key in ("username", "password")
        }
        self._client = import_extra("copernicusmarine", "providers")
        logging.getLogger("copernicusmarine").setLevel(logging.CRITICAL)

    def pieces(self, run_s: float) -> list[Piece]:
        return [
            Piece(f"the {quantity}", partial(self._obtain, run_s, quantity), (quantity,))
            for quantity in self._source.provides
        ]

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
                kind = type(error).__name__
                if kind == "DatasetUpdating":
                    raise NotPublishedError(f"{dataset} is being updated.") from None
                if kind in _WRONG_SETTINGS:
                    raise GiveUpError(f"{dataset} gave {kind}. {_WRONG_SETTINGS[kind]}") from None
                raise PassingError(f"{dataset} gave {kind}") from None

        self._downloader.retrying(attempt)
        return [folder / "subset.nc"]
