"""Checking what was downloaded, and keeping each basin's surroundings."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from tugcast.inputs.times import utc_text
from tugcast.metocean.formats.opening import read_file
from tugcast.metocean.joining import grouped, stack
from tugcast.metocean.loading import gather
from tugcast.metocean.providers.base import NO_WATER_REMEDY, FetchError, Piece, ProviderSource
from tugcast.metocean.providers.cut_file import write_cut
from tugcast.metocean.reader import Area, Location, Patch, Quantity, Request
from tugcast.metocean.timeline import newest_steps
from tugcast.units import DAY_S, HOUR_S

_DEEPEST_DRAFT_M = 30.0
_KEPT_DAYS = 19

Cuts = dict[Quantity, list[Patch]]


def cut_piece(
    source: ProviderSource, piece: Piece, locations: list[Location], run_s: float
) -> list[Cuts]:
    """Read a downloaded piece, and cut it to each basin's area.

    Raises `FetchError` unless all that the piece should hold is there.
    """
    with_gusts = Quantity.WIND in piece.quantities and source.gusts is not False
    gusts = (Quantity.GUST,) if with_gusts else ()
    quantities = tuple(dict.fromkeys(piece.quantities + gusts))
    by_area: list[Cuts] = []
    errors = []
    for number, area in enumerate(source.areas):
        own = [locations[number]] if piece.by_area else locations
        request = Request(
            area,
            run_s - DAY_S,
            run_s + _KEPT_DAYS * DAY_S,
            _DEEPEST_DRAFT_M,
            quantities,
            source.hints,
            reach_m=1000 * source.nearest_wet_km,
        )
        try:
            cuts = _read(own, request)
        except FetchError as error:  # one basin that is out of its reach must not cost the others
            errors.append(error)
            cuts = {quantity: [] for quantity in quantities}
        if any(map(_may_be_ashore, (patch for q in piece.quantities for patch in cuts[q]))):
            wider = replace(area, radius_m=area.radius_m + 1000 * source.nearest_wet_km)
            cuts = _read(own, replace(request, area=wider))
        amended = {q: [piece.amend(q, area, p) for p in same] for q, same in cuts.items()}
        by_area.append({q: [p for p in same if p.times_s.size] for q, same in amended.items()})
    if len(errors) == len(by_area):
        raise errors[0]
    for quantity in piece.quantities:
        faults = [_fault(source, quantity, cuts[quantity], piece, run_s) for cuts in by_area]
        if all(faults):
            raise FetchError(faults[0])
    return by_area


def _read(locations: list[Location], request: Request) -> Cuts:
    files = {f"file {n}": read_file(location, request) for n, location in enumerate(locations, 1)}
    gathered = gather("the download", files, request)
    if problems := [text for texts in gathered.problems.values() for text in texts]:
        raise FetchError(problems[0].partition(": ")[2] if len(files) == 1 else problems[0])
    return {
        quantity: [
            replace(patch, times_s=patch.times_s[kept], values=patch.values[:, kept])
            for patch, kept in zip(patches, newest_steps(patches), strict=True)
            if kept.any()
        ]
        for quantity, patches in gathered.patches.items()
    }


def _may_be_ashore(patch: Patch) -> bool:
    nearest = np.argsort(np.abs(patch.grid.nodes_m))[:4]
    dries = patch.dries is not None and patch.dries[nearest].any()
    return bool(dries or not (np.abs(patch.values[:, :, 0, nearest]) > 0).any(axis=(0, 1)).all())


def _fault(
    source: ProviderSource, quantity: Quantity, patches: list[Patch], piece: Piece, run_s: float
) -> str:
    if not patches:
        fault = f"it holds no {quantity} for the times wanted."
        if quantity is Quantity.GUST:
            fault += " If the provider has dropped it, set gusts = false."
        return fault
    if quantity in (Quantity.CURRENT, Quantity.LEVEL) and all(
        np.isnan(patch.values).all() for patch in patches
    ):
        return (
            f"the model has no water within {source.nearest_wet_km:g} km of the basins, which "
            f"nearest_wet_km allows. {NO_WATER_REMEDY}"
        )
    for patch in patches:
        if len(patch.values) < piece.members:
            return f"it has the {quantity} of {len(patch.values)} members, not {piece.members}."
        if not np.isfinite(patch.values).any(axis=(2, 3)).all():
            return f"its {quantity} is missing near the basins, for a time or a member."
    if piece.step_h is not None:
        due_s = run_s + piece.step_h * HOUR_S
        if all(np.abs(p.times_s - due_s).min() > max(HOUR_S, p.period_s) / 2 for p in patches):
            return f"it holds {utc_text(patches[0].times_s[0])}, not {utc_text(due_s)}."
    return ""


def write_cuts(folder: Path, areas: tuple[Area, ...], by_area: list[Cuts]) -> None:
    """Write each area's cuts as NetCDF files, in a folder of its own under `folder`."""
    for number, (area, cuts) in enumerate(zip(areas, by_area, strict=True)):
        (basin := folder / f"basin-{number}").mkdir(parents=True)
        for quantity, patches in cuts.items():
            for count, patch in enumerate(patches):
                write_cut(basin / f"{quantity}-{count}.nc", quantity, patch, area)


def read_cuts(folders: list[Path], areas: tuple[Area, ...]) -> list[Cuts]:
    """What `write_cuts` left in the folders, with one patch for each place and model run."""
    by_area = []
    for number, area in enumerate(areas):
        everything = Request(replace(area, radius_m=1e7), -np.inf, np.inf, np.inf)
        cuts: Cuts = {}
        for path in (
            path for folder in folders for path in sorted(folder.glob(f"basin-{number}/*"))
        ):
            quantity = Quantity(path.stem.partition("-")[0])
            contents = read_file(path, replace(everything, quantities=(quantity,)))
            if contents.problems:
                raise FetchError(
                    f"the stored {path.name} cannot be read: {contents.problems[quantity]}"
                )
            cuts.setdefault(quantity, []).extend(contents.patches[quantity])
        by_area.append(cuts)
    return join_cuts([by_area])


def join_cuts(pieces: list[list[Cuts]]) -> list[Cuts]:
    """The cuts of several pieces as one for each area, with a patch for each place and run."""
    by_area = []
    for same_area in zip(*pieces, strict=True):
        cuts: Cuts = {}
        for quantity, patches in (each for piece in same_area for each in piece.items()):
            cuts.setdefault(quantity, []).extend(patches)
        by_area.append(
            {
                q: [stack(q, same) for same in grouped(found, lambda p: (p.place, p.issued_s))]
                for q, found in cuts.items()
            }
        )
    return by_area
