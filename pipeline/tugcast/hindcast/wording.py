"""A hindcast's answers in words, for the terminal and the report alike."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from datetime import timedelta

from tugcast.hindcast.results import Counts, ShipAnswer, Summary
from tugcast.wording import counted

CAUSES = {
    "weather": "wind or current",
    "off_duty": "tugs being off duty",
    "fleet": "a fleet too weak even in a calm",
    "depth": "too little water",
    "basin": "too small a basin",
}
_MOST_LISTED = 10


def period_text(summary: Summary) -> str:
    """The hindcast's first and last day, in words."""
    ends = (summary.start, summary.end - timedelta(hours=1))
    return " to ".join(dict.fromkeys(f"{end.day} {end:%B %Y}" for end in ends))


def unit_text(summary: Summary) -> str:
    """What the figures count: hours a year, or hours in the period."""
    return "hours a year" if summary.is_yearly else "hours in the period"


def percent(share: float) -> str:
    """A share as a percentage. Only none shows as 0%, and only all as 100%."""
    if 0 < share < 0.001:
        return "<0.1%"
    return f"{(math.floor(1000 * share) / 10 if share > 0.99 else round(100 * share, 1)):g}%"


def figure(hours: float) -> str:
    """A number of hours, rounded, but never to zero unless it is zero."""
    if 0 < hours < 0.05:
        return "<0.1"
    return f"{hours:,.0f}" if hours >= 10 else f"{round(hours, 1):g}"


def first_few(texts: Sequence[str]) -> list[str]:
    """The first few texts, and a line that counts the rest."""
    more = len(texts) - _MOST_LISTED
    if more <= 0:
        return list(texts)
    return [*texts[:_MOST_LISTED], f"{more:,} more are in summary.json."]


def coverage(summary: Summary) -> list[str]:
    """Sentences on what the data leave out, if anything."""
    texts = []
    least, most = (f(ship.hours.no_data for ship in summary.ships) for f in (min, max))
    if most:
        up_to = "Up to " if least < most else ""
        texts.append(
            f"{up_to}{most:,} of the {summary.hours:,} hours "
            f"({percent(most / summary.hours)}) had missing or doubtful weather. Such hours "
            "never count as workable, and may have held the worst of it."
        )
    if not summary.is_yearly:
        texts.append(
            "There is no figure for a year, which needs two weeks of data in every calendar "
            "month. The figures are for this period only."
        )
    return texts


def answers(summary: Summary) -> dict[str, str]:
    """A few sentences for each question that the figures answer."""
    return {
        "Hours lost": _lost(summary),
        "One more tug": _gained(summary),
        "Too few, too many": _guideline(summary),
        "A table by wind": _table(summary),
    }


def _lost(summary: Summary) -> str:
    ships = summary.assessed
    stopped = sum(ship.hours.cannot_swing > 0 for ship in ships)
    unknown = len(summary.ships) - len(ships)
    no_data = f" For {unknown} more there are no data." if unknown else ""
    if not stopped:
        least_h = min(ship.hours.with_data for ship in ships)
        known = "1 hour with data" if least_h == 1 else f"{least_h:,} hours with data"
        return f"The fleet could swing every ship tried, in the {known}.{no_data}"
    worst = _most(summary, lambda counts: counts.cannot_swing)
    hours = summary.shown(worst)
    cause = max(CAUSES, key=lambda name: getattr(hours, name))
    mostly = "mostly " if getattr(hours, cause) < hours.cannot_swing else ""
    among = f"{stopped} of {len(ships)} ships cannot always swing. " if len(ships) > 1 else ""
    loses = "loses most:" if stopped > 1 else "loses"
    return (
        f"{among}{_named(summary, worst)} {loses} "
        f"{_hours(summary, hours.cannot_swing)} "
        f"({percent(hours.cannot_swing / hours.with_data)}), {mostly}to {CAUSES[cause]}.{no_data}"
    )


def _gained(summary: Summary) -> str:
    tug = f"Another tug of {summary.extra_tug_t:g} t"
    if not (helped := sum(ship.hours.gained > 0 for ship in summary.ships)):
        return f"{tug} would gain no hour."
    best = _most(summary, lambda counts: counts.gained)
    hours = summary.shown(best)
    others = f", and helps {counted(helped - 1, 'other ship')}" if helped > 1 else ""
    return (
        f"{tug} gives {_named(summary, best)} back {_hours(summary, hours.gained)} of the "
        f"{figure(hours.cannot_swing)} lost{others}."
    )


def _guideline(summary: Summary) -> str:
    if not summary.has_guideline:
        return "The port file has no [[guideline]] to compare with."
    if not (compared := sum(ship.hours.compared for ship in summary.ships)):
        return "The guideline has no row for any hour in which a ship had room and water to swing."

    def share(name: str) -> str:
        return percent(sum(getattr(ship.hours, name) for ship in summary.ships) / compared)

    text = (
        f"The guideline gives too few tugs in {share('guideline_too_few')} of the hours that "
        f"it covers, and too many in {share('guideline_too_many')}."
    )
    worst = _most(summary, lambda counts: counts.guideline_too_few)
    if too_few := summary.shown(worst).guideline_too_few:
        text += f" {_named(summary, worst)} is left short most often: {_hours(summary, too_few)}."
    if silent := sum(ship.hours.guideline_no_row > 0 for ship in summary.ships):
        text += f" At times it has no row for {counted(silent, 'ship')}."
    return text


def _table(summary: Summary) -> str:
    def limit_kn(ship: ShipAnswer) -> int:
        return max(b.max_wind_kn or 0 if b.swings and not b.thin else 0 for b in ship.table)

    if not (ships := sorted(filter(limit_kn, summary.ships), key=limit_kn)):
        return "Too few workable hours were replayed to support a table by wind."
    low, high = ships[0], ships[-1]
    reach = f"up to {limit_kn(low)} kn"
    if limit_kn(low) < limit_kn(high):
        reach += f" for {_named(summary, low)}, and {limit_kn(high)} kn for {_named(summary, high)}"
    if limited := sum(ship.max_current_kn is not None for ship in ships):
        reach += f", with a limit on the current for {counted(limited, 'ship')}"
    none = len(summary.ships) - len(ships)
    lacking = f" For {counted(none, 'ship')} they support none." if none else ""
    return f"The hours replayed support a table of tugs by wind {reach}.{lacking}"


def _most(summary: Summary, hours_of: Callable[[Counts], float]) -> ShipAnswer:
    return max(summary.assessed, key=lambda ship: hours_of(summary.shown(ship)))


def _hours(summary: Summary, hours: float) -> str:
    text = "1 hour" if figure(hours) == "1" else f"{figure(hours)} hours"
    return f"{text} a year" if summary.is_yearly else text


def _named(summary: Summary, ship: ShipAnswer) -> str:
    in_several = Counter(each.vessel for each in summary.ships)[ship.vessel] > 1
    return f"{ship.vessel} in {ship.basin_name}" if in_several else ship.vessel
