"""Whether a downloaded run is whole, and how old it is."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from tugcast.arrays import Floats, Vectors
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

        unstated_s = self._unstated_issues_s(by_area, run_s, first_step_s)
        always_ages = self.source.always_ages

        def dated(quantity: Quantity, patch: Patch) -> Patch:
            unstated = unstated_s[Quantity.WIND if quantity is Quantity.GUST else quantity]
            issued_s = unstated if patch.issued_s is None else min(patch.issued_s, self.at_s)
            return replace(patch, issued_s=issued_s, ages=patch.ages or always_ages)

        by_area = [{q: [dated(q, p) for p in same] for q, same in cuts.items()} for cuts in by_area]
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

    def _unstated_issues_s(
        self, by_area: list[Cuts], run_s: float, first_step_s: float
    ) -> dict[Quantity, float]:
        """The time of issue of each quantity, for data that state none.

        Downloading an old forecast again must not make it new. Each quantity is dated by its own
        last change, since a provider may update one hours before another.
        """
        schedule, provides = self.schedule, self.source.provides
        if schedule.dated:
            return dict.fromkeys(provides, run_s)
        new_s = run_s - schedule.delay_h * HOUR_S
        if self.last is None:
            return dict.fromkeys(provides, new_s if schedule.is_query else min(first_step_s, run_s))
        before = read_cuts([self.last.folder], self.source.areas)
        return {
            q: newest_issue_s(_patches(before, q)) if _same(by_area, before, q) else new_s
            for q in provides
        }


def _same(now: list[Cuts], before: list[Cuts], quantity: Quantity) -> bool:
    """Whether the two have times in common, and agree at all of them."""
    agreements = []
    for cuts, earlier in zip(now, before, strict=True):
        for new, old in product(cuts.get(quantity, []), earlier.get(quantity, [])):
            shared, here, there = np.intersect1d(new.times_s, old.times_s, return_indices=True)
            if shared.size:
                agreements.append(_agree(new.values[:, here], old.values[:, there]))
    return bool(agreements) and all(agreements)


def _agree(new: Vectors, old: Vectors) -> bool:
    """Whether they are equal, to the single precision in which a cut is stored."""
    return new.shape == old.shape and np.allclose(new, old, rtol=0, atol=1e-5, equal_nan=True)
