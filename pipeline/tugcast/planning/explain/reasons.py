"""Why a movement, or one of its windows, has its status."""

from collections.abc import Mapping

from tugcast.planning.answer.answer import Answer, BookedAnswer
from tugcast.planning.answer.tugs_needed import TugsNeeded
from tugcast.planning.answer.verdict import GradedMovement, Verdict
from tugcast.planning.explain.phrases import (
    free_team_text,
    minimum_text,
    more_advised_text,
    shortfall_text,
)
from tugcast.planning.fleet.roster import Absence, Hold, Obstacle, OutOfHours, Roster
from tugcast.planning.needs.need import Grade, Worse
from tugcast.planning.results import Cause
from tugcast.planning.state.plan import Plan
from tugcast.planning.suffices.rule import EndPulls
from tugcast.port.bookings.booked import BookedMovement, BookedSwing, UnusableMovement
from tugcast.port.settings.orders import OrderSettings
from tugcast.port.tugs import Outage
from tugcast.wording import and_list, tugs_text

_AT_BERTH = {"lift_off": "lifting off", "berthing": "berthing"}


def movement_reason(answer: Answer, plan: Plan) -> str:
    """Explain a movement's status at its booked time."""
    worked = answer.worked
    if isinstance(worked.booked, UnusableMovement):
        return worked.booked.reason
    if answer.graded and answer.booked:
        return _booked_reason(answer.booked, answer.graded)
    if worked.outside is Cause.PAST:
        return "The booked time has passed."
    ahead = f"over {plan.port.settings.port.horizon_days:g} days ahead"
    return f"Its day ends {ahead}." if worked.booked.latest else f"The booked time is {ahead}."


def _booked_reason(booked: BookedAnswer, graded: GradedMovement) -> str:
    reason = verdict_reason(booked.verdict, graded)
    if booked.tugs:
        reason += _what_is_short(booked.tugs)
    if booked.part_of_day is None:
        return reason
    partly = f"For part of the day: {verdict_reason(booked.part_of_day, graded)}"
    return f"{partly} Otherwise: {reason}" if booked.grade is Grade.TOO_SHALLOW else partly


def _what_is_short(tugs: TugsNeeded) -> str:
    if tugs.advice_shortfall:
        return f" So {more_advised_text(tugs.advice_shortfall)}."
    if not tugs.shortfall:
        return ""
    text = f" Short by {shortfall_text(tugs.shortfall)}."
    fore_t, aft_t = tugs.fore.mean_wind_pull_t, tugs.aft.mean_wind_pull_t
    takes = f"which takes {fore_t:.1f} t fore and {aft_t:.1f} t aft"
    if tugs.short_in == "gusts":
        text += f" It is short only in the gusts: the free tugs hold the mean wind, {takes}."
        if tugs.best_free_team:
            text += f" {free_team_text(tugs.best_free_team)}"
    elif tugs.short_in == "mean_wind":
        text += f" It is short in the mean wind as well, {takes}."
    return text


def verdict_reason(verdict: Verdict, graded: GradedMovement) -> str:
    """Explain a verdict at one start time."""
    grade, booked, method = verdict.grade, graded.booked, graded.settings.method
    hull = booked.cases[0].ship.hull
    if grade is Grade.NO_FORECAST:
        return verdict.missing or "The forecast has no value for this movement."
    if grade is Grade.TOO_LONG and isinstance(booked, BookedSwing):
        across_m = booked.basin.diameter_m
        return f"The ship, {hull.loa_m:g} m long, does not fit a basin {across_m:g} m across."
    if grade is Grade.TOO_SHALLOW:
        depth_m, draft_m = verdict.need.depth_m[verdict.at], hull.draft_m
        water = (
            "water at the berth" if verdict.need.berth_depth_m[verdict.at] <= depth_m else "water"
        )
        return (
            f"The {water} is too shallow: {depth_m:.2f} m, where a draft of {draft_m:g} m needs "
            f"{draft_m * (1 + method.min_under_keel_fraction):.2f} m."
        )
    texts = [_pulls(verdict, graded), _minimum(verdict, graded)]
    if verdict.weak_points:
        ways = [_worse_text(worse, graded.settings.order) for worse in verdict.weak_points]
        texts.append(f"The free tugs could not do it {', or '.join(ways)}.")
    texts.append(obstacles_text(verdict.obstacles, graded.roster))
    if grade >= Grade.WEATHER:
        whole = graded.grader.whole
        if sum(verdict.counts) > whole.size[0]:
            owned = f"{tugs_text(whole.size[0])}, giving {whole.pulls_t.sum():g} t in all"
            texts.append(f"The port has {owned}.")
        if max(verdict.counts) > method.max_tugs_per_end:
            texts.append(f"One end has room for {tugs_text(method.max_tugs_per_end)}.")
    if grade is Grade.WEAK_FLEET:
        texts.append("The fleet could not do it even in a calm.")
    return " ".join(filter(None, texts))


def obstacles_text(
    obstacles: Mapping[int, Obstacle], roster: Roster, *, for_towage: bool = False
) -> str:
    """Say what keeps some tugs, in sentences such as 'A and B are off duty.'

    Why a tug is out of service is the port's own note, and is left out of words `for_towage`.
    """
    names_by_words: dict[str, list[str]] = {}
    for tug, obstacle in obstacles.items():
        words = obstacle_text(obstacle, roster)
        if (
            isinstance(obstacle, Absence)
            and not for_towage
            and obstacle.reason not in (None, Outage.reason)
        ):
            words += f" ({obstacle.reason})"
        names_by_words.setdefault(words, []).append(roster.tugs[tug].name)
    return " ".join(
        f"{and_list(names)} {'is' if len(names) == 1 else 'are'} {words}."
        for words, names in names_by_words.items()
    )


def obstacle_text(obstacle: Obstacle, roster: Roster) -> str:
    """Finish the sentence 'The tug is'."""
    if isinstance(obstacle, Hold):
        ship = roster.ships.get(obstacle.movement_id)
        return (
            f"held for {ship} ({obstacle.movement_id})"
            if ship
            else f"held for {obstacle.movement_id}"
        )
    if isinstance(obstacle, OutOfHours):
        return "short of crew's hours"
    if not isinstance(obstacle, Absence):
        notice_h = obstacle.notice_h
        return f"not to be had at under {notice_h:g} h notice" if notice_h else "too far away"
    return "off duty" if obstacle.reason is None else "out of service"


def _worse_text(worse: Worse, order: OrderSettings) -> str:
    return {
        Worse.STRONGER: f"with {order.marginal_wind_kn:g} kn more wind",
        Worse.VEERED: f"with the wind veered {order.marginal_wind_deg:g} deg",
        Worse.BACKED: f"with the wind backed {order.marginal_wind_deg:g} deg",
        Worse.MORE_MEMBERS: f"in {100 * order.marginal_members:g}% of the ensemble's members",
        Worse.GUIDELINE: f"within the guideline, with {order.marginal_wind_kn:g} kn more wind",
    }[worse]


def _ends(pulls: EndPulls, counts: tuple[int, int] | None = None) -> str:
    words = []
    for end, name in enumerate(("fore", "aft")):
        text = f"{pulls.pull_t[end]:.1f} t {name}"
        if counts and pulls.reversal[end]:
            text += f" ({tugs_text(counts[end])}, 1 for a push/pull reversal)"
        elif counts:
            text += f" ({tugs_text(counts[end])})"
        elif pulls.reversal[end]:
            text += " (with a push/pull reversal)"
        words.append(text)
    return " and ".join(words)


def _pulls(verdict: Verdict, graded: GradedMovement) -> str:
    """Give the pull that is needed, with the tugs beside the pull that they are counted for."""
    grade, counts = verdict.grade, verdict.counts
    required, advised = verdict.need.pulls[verdict.at], verdict.need.advised[verdict.at]
    doing = _doing(verdict, graded.booked)
    is_more = (advised.pull_t > required.pull_t) | (advised.reversal > required.reversal)
    if not (grade.is_served and is_more.any()):
        text = f"{doing} needs {_ends(required, counts)}."
        return f"{text} That is less than is advised." if grade is Grade.BELOW_ADVICE else text
    needs = f"{doing} needs {_ends(required)}."
    if grade is Grade.BELOW_ADVICE:
        return (
            f"{needs} The free tugs give that, but not the advice for the forecast's error: "
            f"{_ends(advised)}."
        )
    return f"{needs} The advice, for the forecast's error, is {_ends(advised, counts)}."


def _doing(verdict: Verdict, booked: BookedMovement) -> str:
    """Name the phases that the figures cover, such as 'Swinging to port and berthing'."""
    swings = isinstance(booked, BookedSwing)
    kinds = {call.kind for call in booked.calls if call.berth or not swings}
    parts = [words for kind, words in _AT_BERTH.items() if kind in kinds]
    if isinstance(booked, BookedSwing):
        way = f"to {verdict.direction}" if booked.is_free_choice else "either way"
        parts.insert(1 if "lift_off" in kinds else 0, f"swinging {way}")
    return and_list(parts).capitalize()


def _minimum(verdict: Verdict, graded: GradedMovement) -> str:
    """Name the rule that sets the number of tugs, where the pull does not."""
    need, at, count, grader = verdict.need, verdict.at, sum(verdict.counts), graded.grader
    guided, is_below_guideline = need.guided, verdict.grade is Grade.BELOW_GUIDELINE
    if grader.forbids(need)[at]:
        what = "movement" if guided.stops[at] else "swing"
        return f"Row {guided.row[at] + 1} of the guideline allows no {what}."
    sets_count = count > 0 and guided.tugs[at] == count
    if graded.settings.order.guideline_is_floor and (sets_count or is_below_guideline):
        text = f"The guideline's minimum is {tugs_text(guided.tugs[at])}"
        if guided.each_t[at]:
            text += f" of {guided.each_t[at]:g} t"
        return f"{text}, which the port does not have." if is_below_guideline else f"{text}."
    if need.minimum.pull_t or (count > 0 and count == need.minimum.tugs):
        return f"The port's minimum is {minimum_text(need.minimum)}."
    if not (verdict.grade.is_served and grader.is_open_to_custom(need).take(at, mode="clip")):
        return ""
    if count < need.minimum.customary:
        return f"A ship of this size is advised {tugs_text(need.minimum.customary)} in any weather."
    if need.minimum.heavy_pull_t > need.advised.pull_t[at].sum():
        return f"For her weight she is advised {need.minimum.heavy_pull_t:.0f} t in all."
    return ""
