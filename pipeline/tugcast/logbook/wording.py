"""The log's entries in words, the same on a page, on paper and in a letter."""

from collections.abc import Mapping
from datetime import tzinfo
from typing import Any

from tugcast.logbook.entries import (
    RETIME,
    Advice,
    Answer,
    Delivery,
    Done,
    Entry,
    Job,
    Listing,
    Measured,
    Remark,
    Sent,
    Team,
    Told,
)
from tugcast.logbook.record import State
from tugcast.wording import (
    and_list,
    field_words,
    order_words,
    spaced,
    stamp,
    tugs_text,
    value_words,
)

STATES: dict[State, str] = {
    "not_sent": "Not sent",
    "awaited": "No answer yet",
    "confirmed": "Confirmed",
    "refused": "Refused",
    "cancelled": "Cancelled",
    "done": "Done",
}
PILOT_VIEWS = {"too_few": "too few", "right": "right", "too_many": "too many"}
_ACTIONS = {
    "listing": "Booked",
    "send": "Sent",
    "close": "Done",
    RETIME: "Re-timed",
    "measured": "Measured wind",
    "acknowledge": "Alert seen",
    "withdraw_order": "Order withdrawn",
}


def action_words(action: str) -> str:
    """The heading of a kind of entry."""
    return _ACTIONS.get(action) or spaced(action).capitalize()


def team_words(team: Team) -> str:
    """Tugs like 'Anvil fore, Bison and Ember aft', or '3 tugs'."""
    ends = ((team.fore, " fore"), (team.aft, " aft"), (team.either, ""))
    parts = [and_list(names) + end for names, end in ends if names]
    if not parts:
        return tugs_text(team.tug_count)
    if unnamed := team.tug_count - len(team.names):
        parts.append(f"{unnamed} more")
    return ", ".join(parts)


def time_words(listing: Listing, zone: tzinfo) -> str:
    """When a movement's tugs are to be fast, or as much of that as is known."""
    if listing.fast_at:
        return stamp(listing.fast_at, zone)
    if not listing.booked_time:
        return "no time"
    if listing.time_confirmed:
        return f"{stamp(listing.booked_time, zone)} (the ship's booked time)"
    return f"{listing.booked_time.astimezone(zone):%a %d %b}, time to be confirmed"


def place_words(listing: Listing) -> str:
    """What a movement is and where, like 'arrival, berth CT1, swings in Dock Head'."""
    parts = (
        listing.kind,
        listing.berth and f"berth {listing.berth}",
        listing.basin and f"swings in {listing.basin}",
        "with an escort" if listing.escort else None,
    )
    return ", ".join(filter(None, parts))


def ship_words(listing: Listing) -> str:
    """A ship's type and length, as far as they are known."""
    parts = (spaced(listing.ship_type or ""), f"{listing.loa_m:.0f} m" if listing.loa_m else "")
    return ", ".join(filter(None, parts))


def job_lines(job: Job, zone: tzinfo) -> dict[str, str]:
    """All that the towage company is told of a job, by heading."""
    lines = {
        "Ship": ", ".join(filter(None, (job.vessel, ship_words(job)))),
        "Movement": place_words(job),
        "Tugs fast": time_words(job, zone),
        "Let go": f"about {stamp(job.let_go_at, zone)}" if job.let_go_at else "",
        "Tugs": team_words(job.tugs),
    }
    return {heading: text for heading, text in lines.items() if text}


def number_words(number: int) -> str:
    """What an order or one of its amendments is called."""
    return f"amendment {number}" if number else "the order"


def sent_title(sent: Sent) -> str:
    """The heading of an order, an amendment or a cancellation."""
    if sent.kind == "cancellation":
        return f"Amendment {sent.number}, cancellation"
    return f"Amendment {sent.number}" if sent.number else "Order"


def sent_lines(sent: Sent, zone: tzinfo) -> list[str]:
    """What a message says: the whole job the first time, and then only what has changed."""
    if sent.kind == "cancellation":
        job = sent.job
        lines = [f"Cancelled: release {team_words(job.tugs)}, ordered for {time_words(job, zone)}"]
    elif sent.changes:
        lines = [f"{each.field}: now {each.after}; was {each.before}" for each in sent.changes]
    else:
        lines = [f"{heading}: {text}" for heading, text in job_lines(sent.job, zone).items()]
        if sent.job.fast_at and sent.job.booked_time:
            lines.append(f"In the port's list for: {stamp(sent.job.booked_time, zone)}")
    return [*lines, f"Note: {sent.note}"] if sent.note else lines


def answer_words(answer: Answer) -> str:
    """An answer, with the tugs that it refuses."""
    words = f"{answer.answer.capitalize()} {number_words(answer.number)}"
    if answer.tugs:
        words += f": {and_list(answer.tugs)} cannot come"
    return _sentences(words, _note(answer.note))


def done_words(done: Done, zone: tzinfo) -> str:
    """What was done, without its cost."""
    times = {"Fast": done.fast_at, "Let go": done.let_go_at}
    return _sentences(
        f"Used {team_words(done.tugs)}",
        *(f"{event} {stamp(time, zone)}" for event, time in times.items() if time),
        done.pilot_view and f"Pilot's view: {PILOT_VIEWS[done.pilot_view]}",
        _note(done.note),
    )


def verdict_words(advice: Advice) -> str:
    """A run's status and tugs, like 'Adequate: Anvil fore, Bison aft'."""
    status = spaced(advice.status).capitalize()
    return f"{status}: {team_words(advice.tugs)}" if advice.tugs else status


def forecast_words(advice: Advice) -> str:
    """The wind and current that a run forecast for a movement."""
    if advice.wind_kn is None:
        return ""
    words = f"{advice.wind_kn:.0f} kn"
    if advice.wind_from_deg is not None:
        words += f" from {advice.wind_from_deg:03.0f}°"
    if advice.gust_kn:
        words += f" gusting {advice.gust_kn:.0f}"
    if advice.current_kn is not None:
        words += f", current {advice.current_kn:.1f} kn"
    return words


def measured_words(measured: Measured) -> str:
    """The strongest wind of a job."""
    gust = f" gusting {measured.gust_kn:.0f}" if measured.gust_kn else ""
    return f"Up to {measured.mean_kn:.0f} kn{gust} at {measured.anemometer}"


def _advice_words(advice: Advice, zone: tzinfo) -> str:
    parts = [verdict_words(advice), advice.reason, *advice.cautions]
    if advice.required_pull_t is not None:
        parts.append(f"Needs {advice.required_pull_t:.0f} t")
    if advice.limit_kn is not None:
        parts.append(f"Holds to {int(advice.limit_kn)} kn")
    if advice.guideline_tugs is not None:
        parts.append(f"Port's table gives {tugs_text(advice.guideline_tugs)}")
    if forecast := forecast_words(advice):
        issued = [f"{name} of {stamp(at, zone)}" for name, at in advice.forecasts.items() if at]
        parts.append(f"Forecast {forecast}" + (f" ({'; '.join(issued)})" if issued else ""))
    parts += [f"{name} read {text}" for name, text in advice.measured.items()]
    if advice.ordered:
        check = {True: "enough", False: "not enough", None: "not checked"}[advice.order_enough]
        parts.append(f"On order: {team_words(advice.ordered)}, {check}")
    return _sentences(*parts)


def _listing_words(listing: Listing, zone: tzinfo) -> str:
    if listing.left_out:
        return f"Not coming: {spaced(listing.left_out)}."
    ship = ", ".join(filter(None, (listing.vessel, ship_words(listing), place_words(listing))))
    if listing.fast_at and listing.booked_time:
        booked = stamp(listing.booked_time, zone)
        return _sentences(ship, f"Booked for {booked}, tugs fast {time_words(listing, zone)}")
    return _sentences(ship, time_words(listing, zone))


def entry_words(entry: Entry, zone: tzinfo) -> str:
    """What an entry says."""
    detail = entry.detail
    if entry.action == RETIME:
        return _retiming_words(detail, zone)
    match entry.action:
        case Listing.action:
            return _listing_words(Listing.model_validate(detail), zone)
        case Advice.action:
            return _advice_words(Advice.model_validate(detail), zone)
        case Sent.action:
            sent = Sent.model_validate(detail)
            return _sentences(sent_title(sent), *sent_lines(sent, zone))
        case Answer.action:
            return answer_words(Answer.model_validate(detail))
        case Done.action:
            done = Done.model_validate(detail)
            return _sentences(done_words(done, zone), done.source and f"From {done.source}")
        case Remark.action:
            remark = Remark.model_validate(detail)
            return f"Against the advice: {remark.text}" if remark.against_advice else remark.text
        case Measured.action:
            return _sentences(measured_words(Measured.model_validate(detail)))
        case Told.action:
            told = Told.model_validate(detail)
            return _sentences(told.headline, told.message)
        case Delivery.action:
            delivery = Delivery.model_validate(detail)
            outcome = "never reached" if delivery.error else "reached"
            what = number_words(delivery.number).capitalize()
            return _sentences(f"{what} {outcome} '{delivery.destination}'", delivery.error)
        case "order" if "after" in detail:
            return _sentences(order_words(detail["after"]), _note(detail.get("note")))
        case "acknowledge":
            return _sentences(detail.get("message"), _note(detail.get("note")))
    return _detail_words(detail, zone)


def _retiming_words(detail: Mapping[str, Any], zone: tzinfo) -> str:
    moves = [
        f"{move['vessel']} ({move['id']}): {value_words(move['from'], zone)} "
        f"\N{RIGHTWARDS ARROW} {value_words(move['to'], zone)}"
        for move in detail["moves"]
    ]
    again = f"Order again for {and_list(detail['order_again'])}" if detail["order_again"] else None
    return _sentences(*moves, again, _note(detail["note"])) or "Only tugs were changed."


def _note(note: str | None) -> str | None:
    return note and f"Note: {note}"


def _sentences(*parts: str | None) -> str:
    return " ".join(
        part if part.endswith((".", "!", "?")) else f"{part}." for part in parts if part
    )


def _detail_words(detail: Mapping[str, Any], zone: tzinfo) -> str:
    """The fields that a change set, each with the value that it had before."""
    before, after = detail.get("before") or {}, detail.get("after") or {}
    others = {name: value for name, value in detail.items() if name not in ("before", "after")}
    return "; ".join(
        f"{field_words(name)}: "
        + " \N{RIGHTWARDS ARROW} ".join(
            value_words(each[name], zone) for each in (before, after, others) if name in each
        )
        for name in before | after | others
    )
