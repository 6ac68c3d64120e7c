"""A track record in a few sentences."""

from tugcast.track_record.results import STRONG_KN, Choice, Orders, TrackRecord


def percent(share: float | None) -> str:
    """A share to a tenth of a point, rounded down so that a miss never reads as a hit."""
    return "none" if share is None else f"{int(round(1000 * share, 3)) / 10:.1f}%"


def _shares(orders: Orders) -> str:
    strong = orders.strong_wind_enough_share
    in_strong_wind = "" if strong is None else f" ({percent(strong)} in {STRONG_KN} kn or more)"
    return f"enough in {percent(orders.enough_share)} of swings{in_strong_wind}"


def _tugs(choice: Choice) -> str:
    extra = round(choice.extra_tugs, 2)
    against = f"{abs(extra):.2f} {'more' if extra > 0 else 'fewer'} than" if extra else "as"
    return f"{choice.mean_tugs:.2f} tugs a swing, {against} now"


def in_short(record: TrackRecord) -> list[str]:
    """What a harbour master asks: how often it was right, and what allowance would do."""
    overall, target = record.overall, f"{100 * record.target_share:g}%"
    lean = f"{abs(overall.bias_kn):.1f} kn {'high' if overall.bias_kn > 0 else 'low'}"
    sentences = [
        f"The forecast read {lean} on average, with a typical error of {overall.error_kn:.1f} kn.",
        f"With the port's present settings, the tugs ordered would have been {_shares(overall)}, "
        f"at {overall.mean_tugs:.2f} tugs a swing.",
    ]
    if suggested := record.suggested:
        sentences.append(
            f"To reach {target}, the least allowance is {suggested.allowance_kn:g} kn: "
            f"{_shares(suggested)}, at {_tugs(suggested)}."
        )
    if later := record.later_half:
        sentences.append(
            f"Fitted to the earlier half alone, it is {later.allowance_kn:g} kn. In the later "
            f"half, from {later.first_day}, that was {_shares(later)}."
        )
    if (strong := record.for_strong_wind) and strong != suggested:
        sentences.append(
            f"To reach {target} in {STRONG_KN} kn or more as well takes {strong.allowance_kn:g} "
            f"kn, at {_tugs(strong)}."
        )
    return sentences + [text for text in [record.why_no_suggestion] if text]


def worth_taking(record: TrackRecord) -> Choice | None:
    """The allowance to offer, if it is not the present one. A saving must hold in strong wind."""
    choice = record.suggested
    if record.saves_at_a_risk:
        strong = record.for_strong_wind
        choice = strong if strong and strong.allowance_kn < record.present.allowance_kn else None
    return None if choice == record.present else choice


def settings_text(choice: Choice, record: TrackRecord) -> str:
    """The lines of a port file that would set an allowance. A file may have [order] only once."""
    heading = "[order]"
    if record.has_order_section:
        heading = "# Under the [order] that the file has, in place of any lines for these keys:"
    return (
        f"{heading}\nallowance_kn = {choice.allowance_kn:g}\n"
        f"allowance_kn_per_day = {choice.allowance_kn_per_day:g}"
    )
