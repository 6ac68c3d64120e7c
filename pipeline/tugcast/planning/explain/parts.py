"""The sentence of each part of an answer: a way out, a placed order, an escort, the guideline."""

from datetime import datetime

from tugcast.planning.answer.escort import EscortVerdict
from tugcast.planning.answer.placed import PlacedVerdict, Trial
from tugcast.planning.answer.savings import GuidelineComparison
from tugcast.planning.answer.verdict import GradedMovement
from tugcast.planning.answer.ways_out import Alternative
from tugcast.planning.explain.phrases import tonnes
from tugcast.planning.explain.reasons import obstacles_text
from tugcast.planning.fleet.roster import Roster
from tugcast.planning.needs.need import Grade
from tugcast.planning.phases.escort import EscortNeed
from tugcast.wording import and_list, tugs_text


def other_time_text(
    way: Alternative, time: datetime, booked_time: datetime, graded: GradedMovement
) -> str:
    """Describe a way out that starts at `time`, for which the list is to say `booked_time`."""
    verb = "Swing" if way.direction else "Move"
    text = f"{verb} at {time:%a %d %b %H:%M}"
    if booked_time != time:
        text += f" (book {booked_time:%a %d %b %H:%M})"
    if len(graded.needs.directions) > 1:
        text += f" to {way.direction}"
    text += f", with {tugs_text(way.tug_count)}"
    if way.instead_of_tugs:
        text += f" instead of {way.instead_of_tugs}"
    if way.needs_hire:
        text += ", hiring in"
    if graded.booked.listed.placed:
        text += ", on a new order"
    return f"{text}."


def same_time_text(way: Alternative) -> str:
    """Describe a way out that is another swing, or a hire."""
    ending = "." if way.grade is Grade.ENOUGH else " (marginal)."
    if way.hire:
        text = f"Hire {tugs_text(way.hire[0])} of {way.hire[1]:g} t"
        if way.hired_for_others:
            text += f", counting {way.hired_for_others} that other ships would take"
        return text + ending
    swing = way.swing
    assert swing is not None
    if way.kind == "direction":
        text = f"Swing {swing.angle_deg:g} deg to {swing.direction}"
    elif way.kind == "slower":
        text = f"Swing at {swing.rate_deg_min:g} deg/min"
    else:
        text = f"Swing in {swing.basin.name or swing.basin.id}"
    if swing.direction is None and swing.is_free_choice:
        text += f" to {way.direction}"
    return f"{text}, with {tugs_text(way.tug_count)}{ending}"


def guideline_text(compared: GuidelineComparison) -> str:
    """Say what the guideline gives, and whether that is too few."""
    guided = compared.guided
    if guided.forbids[0]:
        return f"The guideline allows no {'movement' if guided.stops[0] else 'swing'}."
    if guided.is_over_limit[0]:
        return (
            f"Row {guided.limit_row[0] + 1} of the guideline allows such a ship no swing in this "
            "weather. She makes none, but check that she may move."
        )
    count = int(guided.tugs[0])
    text = f"The guideline gives {tugs_text(count)}"
    if guided.each_t[0]:
        text += f" of {guided.each_t[0]:g} t"
    if compared.too_few and compared.needed > count:
        text += f": too few, as it needs {compared.needed}"
    elif compared.too_few:
        text += ", which could not hold it"
    elif count < compared.planned and compared.planned > 1:
        text += f", where {compared.planned} are planned"
    return f"{text}."


def escort_text(need: EscortNeed | None, verdict: EscortVerdict | None, roster: Roster) -> str:
    """Say what an escort must give, and which tugs can."""
    if not (need and verdict):
        return "No steering demand is given: the method covers only tankers of known size."
    names = roster.names(verdict.tugs)
    if names:
        met = f"{and_list(names)} {'meets it' if len(names) == 1 else 'meet it in tandem'}."
    elif verdict.grade is Grade.WEAK_FLEET:
        met = "No three tugs of the fleet meet it."
    else:
        kept = obstacles_text(verdict.obstacles, roster, for_towage=True)
        met = f"The free tugs do not meet it. {kept}".strip()
    return f"Its escort needs an estimated {need.demand_t:.0f} t of steering pull. {met}"


def placed_text(verdict: PlacedVerdict, roster: Roster, *, for_towage: bool = False) -> str:
    """Say what is ordered, whether it is enough, and which of its tugs cannot come."""
    placed = verdict.placed
    tugs = [name for part in placed.parts for name in (*part.names, *part.unknown)]
    if placed.unnamed or not tugs:
        tugs.append(tugs_text(placed.unnamed))
    ordered = f"Ordered {and_list(tugs)}"
    if placed.made_for:
        ordered += " for another time"
    outcome = "not checked, as no pull could be worked out"
    if verdict.trial:
        outcome = _outcome(verdict, verdict.trial)
    texts = [f"{ordered}: {outcome}."]
    if verdict.trial and verdict.trial.stand_ins:
        names = roster.names(verdict.trial.stand_ins)
        texts.append(f"That takes {'it' if len(names) == 1 else 'them'} to be {and_list(names)}.")
    if verdict.unfilled:
        texts.append(f"That is {verdict.unfilled} more than are free.")
    if verdict.is_partly:
        texts.append("But not all day.")
    if placed.unknown:
        unknown = and_list(placed.unknown)
        texts.append(f"The list of tugs has no {unknown}, so no pull is counted for it.")
    if verdict.absent:
        texts.append(obstacles_text(verdict.absent, roster, for_towage=for_towage))
    return " ".join(texts)


def _outcome(verdict: PlacedVerdict, trial: Trial) -> str:
    if trial.short_t:
        return f"not enough, {tonnes(trial.short_t)} t short"
    if verdict.unfilled and trial.enough:
        return "not all can come, though those that can would do"
    if not trial.enough:
        return "not enough for the port's minimum or guideline"
    text = "they would do" if verdict.placed.made_for else "enough"
    if not trial.meets_advice:
        lacks_t = tonnes(trial.short_of_advice_t)
        more = f"{lacks_t} t more" if lacks_t else "more or stronger tugs"
        text += f" for the forecast, but it would be safer with {more}"
    if verdict.spare_tugs:
        text += f", with {tugs_text(verdict.spare_tugs)} to spare"
    if verdict.is_turned:
        text += f", swinging to {verdict.direction}"
    return text
