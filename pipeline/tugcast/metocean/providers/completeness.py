"""Whether a downloaded run is whole, and how old it is."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from tugcast.arrays import Floats
from tugcast.inputs.times import utc_text
from tugcast.metocean.providers.base import FetchError, ProviderSource, RunSchedule
from tugcast.metocean.providers.basin_cuts import Cuts, read_cuts
from tugcast.metocean.providers.store import StoredModelRun
from tugcast.metocean.reader import Patch, Quantity
from tugcast.metocean.timeline import find_holes, newest_issue_s
from tugcast.units import DAY_S, HOUR_S


def _patches(by_area: list[Cuts], quantity: Quantity) -> list[Patch]:
    return [patch for cuts in by_area for patch in cuts.get(quantity, [])]


def _times_s(by_area: list[Cuts], quantity: Quantity) -> Floats:
    return np.unique(np.concatenate([[], *(p.times_s for p in _patches(by_area, quantity))]))


@dataclass(frozen=True)
class CompletenessCheck:
    """The check that a downloaded run is whole.

    A file caught half written is still valid, so a run is also compared with the `last` one.
    """

    source: ProviderSource
    schedule: RunSchedule
    at_s: float
    last: StoredModelRun | None

    def accept(
        self, by_area: list[Cuts], run_s: float, first_step_s: float, *, by_step: bool
    ) -> tuple[list[Cuts], StoredModelRun]:
        """The cuts with their times of issue, and the run's record. Or `FetchError`."""
        provides = self.source.provides
        if not by_step:
            for quantity in provides:
                self._check_steps(quantity, _times_s(by_area, quantity), run_s)
        last_s = min(float(_times_s(by_area, quantity)[-1]) for quantity in provides)
        has_gusts = bool(_times_s(by_area, Quantity.GUST).max(initial=-np.inf) >= last_s)
        gusts = self.source.gusts
        if not has_gusts and (gusts or (gusts is None and self.last and self.last.has_gusts)):
            raise FetchError(
                "it lacks gusts, or they stop early. If they are no longer published, "
                "set gusts = false."
            )

        unstated_s = self._unstated_issue_s(by_area, run_s, first_step_s)
        always_ages = self.source.always_ages

        def dated(patch: Patch) -> Patch:
            issued_s = unstated_s if patch.issued_s is None else min(patch.issued_s, self.at_s)
            return replace(patch, issued_s=issued_s, ages=patch.ages or always_ages)

        by_area = [{q: list(map(dated, same)) for q, same in cuts.items()} for cuts in by_area]
        return by_area, StoredModelRun(
            run_s=run_s,
            issued_s=min(newest_issue_s(_patches(by_area, quantity)) for quantity in provides),
            last_s=last_s,
            ages=any(patch.ages for q in provides for patch in _patches(by_area, q)),
            has_gusts=has_gusts,
        )

    def _check_steps(self, quantity: Quantity, times_s: Floats, run_s: float) -> None:
        last, until_s, remedy = self.last, self.at_s, ""
        if self.source.last_step_h:
            until_s = max(until_s, run_s + self.source.last_step_h * HOUR_S)
        elif last and self.at_s - last.run_s <= self.source.max_age_h * HOUR_S:
            until_s = max(until_s, last.last_s + (run_s - last.run_s) * self.schedule.dated)
            remedy = " If runs differ in length, set last_step_h to the shortest."
        if times_s[-1] < until_s:
            raise FetchError(f"its {quantity} ends at {utc_text(times_s[-1])}, too soon.{remedy}")
        if (holes := find_holes(times_s, DAY_S)).any():
            after = utc_text(times_s[holes.argmax()])
            raise FetchError(f"its {quantity} has a hole after {after}.")

    def _unstated_issue_s(self, by_area: list[Cuts], run_s: float, first_step_s: float) -> float:
        """The time of issue for data that state none.

        Downloading an old forecast again must not make it new.
        """
        if self.schedule.dated:
            return run_s
        if self.last is None:
            return run_s if self.schedule.is_query else min(first_step_s, run_s)
        before = read_cuts([self.last.folder], self.source.areas)
        unchanged = any(_same(by_area, before, q) for q in self.source.provides)
        return self.last.issued_s if unchanged else run_s


def _same(now: list[Cuts], before: list[Cuts], quantity: Quantity) -> bool:
    """Whether the two have times in common, and agree at all of them."""
    agreements = []
    for cuts, earlier in zip(now, before, strict=True):
        for new, old in product(cuts.get(quantity, []), earlier.get(quantity, [])):
            shared, here, there = np.intersect1d(new.times_s, old.times_s, return_indices=True)
            if shared.size:
                pair = new.values[:, here], old.values[:, there]
                agreements.append(np.array_equal(*pair, equal_nan=True))
    return bool(agreements) and all(agreements)
