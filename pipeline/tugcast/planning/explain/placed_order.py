"""The order that was placed, in words, and what the plan advises where it differs."""

from typing import NamedTuple

from tugcast.planning.explain.phrases import needs_text, tonnes
from tugcast.planning.results import Movement, PlacedCheck
from tugcast.wording import and_list, booked_text, tugs_text


class AtEnd(NamedTuple):
    """The tugs of an order at one end, or at none: by name, and how many more by count."""

    names: list[str]
    unnamed: int

    @property
    def size(self) -> int:
        return len(self.names) + self.unnamed

    @property
    def text(self) -> str:
        return and_list([*self.names, tugs_text(self.unnamed)] if self.unnamed else self.names)


def ends_of(placed: PlacedCheck) -> tuple[AtEnd, AtEnd, AtEnd]:
    """Lay an order out fore, aft and at no end. A tug given no end goes where it was checked."""
    either = placed.ordered.get("either")
    loose = either.tugs if either else placed.tugs  # an earlier release kept no ends
    ends = []
    for checked, own in (
        (placed.fore, placed.ordered.get("fore")),
        (placed.aft, placed.ordered.get("aft")),
    ):
        names = [*(own.tugs if own else ()), *(tug for tug in loose if tug in checked)]
        stand_ins = sum(tug not in placed.tugs for tug in checked)
        ends.append(AtEnd(names, max(own.unnamed if own else 0, stand_ins)))
    fore, aft = ends
    rest = [tug for tug in loose if tug not in (*fore.names, *aft.names)]
    return fore, aft, AtEnd(rest, max(placed.tug_count - fore.size - aft.size - len(rest), 0))


def ordered_in_brief(placed: PlacedCheck) -> str:
    """Name an order's tugs with their ends, like 'Ember fore, Anvil aft'."""
    if not placed.tugs and not any(part.tugs for part in placed.ordered.values()):
        either = placed.ordered.get("either")
        if either is None or either.unnamed == placed.tug_count:
            return tugs_text(placed.tug_count)
    parts = zip(ends_of(placed), (" fore", " aft", ""), strict=True)
    return ", ".join(end.text + name for end, name in parts if end.size)


def order_verdict(movement: Movement, placed: PlacedCheck) -> str:
    """Say what is ordered, and either what is wrong with it or the wind that it holds."""
    ordered = f"Ordered {ordered_in_brief(placed)}"
    if placed.made_for and placed.made_for.tzinfo:
        zone = movement.booked_time.tzinfo if movement.booked_time else None
        then = booked_text(
            placed.made_for, placed.made_for_confirmed, zone or placed.made_for.tzinfo
        )
        ordered += f", but for {then}"
    texts = [f"{ordered}."]
    if placed.cannot_come:
        texts.append(f"{and_list(placed.cannot_come)} cannot come.")
    if placed.unfilled:
        texts.append(f"That is {placed.unfilled} more than are free.")
    if placed.enough is False:
        texts.append(_lack(movement, placed))
    elif placed.wind_limit and movement.fore and movement.aft:
        needs = needs_text(movement.fore, movement.aft)
        limit_kn = int(placed.wind_limit.mean_kn)
        texts.append(f"The forecast needs {needs}, and she can be held up to {limit_kn} kn.")
    return " ".join(texts)


def bare_end_text(movement: Movement, placed: PlacedCheck) -> str | None:
    """Say that a short order leaves an end which needs a tug with none, if it does."""
    ends = (("bow", movement.fore, placed.fore), ("stern", movement.aft, placed.aft))
    bare = [name for name, end, tugs in ends if end and end.tug_count and not tugs]
    if not (placed.short_t and bare):
        return None
    lacking = f"{bare[0]} tug" if placed.fore or placed.aft else "tug"
    return f"{movement.vessel} has no {lacking}."


def _lack(movement: Movement, placed: PlacedCheck) -> str:
    if text := bare_end_text(movement, placed):
        return text
    if placed.short_t:
        return f"{movement.vessel} is {tonnes(placed.short_t)} t short."
    return "That does not meet the port's minimum or guideline."


def order_advice(movement: Movement, placed: PlacedCheck) -> str:
    """Say how the plan would change an order. Nothing, where the order is as good as the plan."""
    is_sound = placed.meets_advice and placed.enough is not False
    if not movement.names_tugs or (is_sound and not (placed.spare_tugs or placed.unfilled)):
        return ""
    planned = {
        end: order.tugs
        for end, order in (("fore", movement.fore), ("aft", movement.aft))
        if order and order.tugs
    }
    if is_sound and placed.tug_count > len(placed.tugs):
        return f"She needs only {tugs_text(len(movement.planned_tugs))}."
    coming = [*placed.fore, *placed.aft]
    if not placed.tugs:
        ends = [f"{and_list(tugs)} {end}" for end, tugs in planned.items()]
        return f"Order {', and '.join(ends)}." if set(coming) != set(movement.planned_tugs) else ""
    steps: dict[str, list[str]] = {"Send": [], "Put": []}
    for end, tugs in planned.items():
        there = placed.fore if end == "fore" else placed.aft
        if sent := [tug for tug in tugs if tug not in placed.tugs]:
            steps["Send"].append(f"{and_list(sent)} {end}")
        if moved := [tug for tug in tugs if tug in placed.tugs and tug not in there]:
            steps["Put"].append(f"{and_list(moved)} {end}")
    texts = [f"{verb} {', and '.join(ends)}." for verb, ends in steps.items() if ends]
    if spare := [tug for tug in placed.tugs if tug in coming and tug not in movement.planned_tugs]:
        texts.append(f"{and_list(spare)} can {'then ' if texts else ''}be released.")
    return " ".join(texts)
