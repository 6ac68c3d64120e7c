"""A rehearsal in plain words."""

import math
from collections.abc import Iterator

from tugcast.planning.rehearsing.answer import AfterLoss, RehearsedEnd
from tugcast.rehearsal import sailing, verdicts
from tugcast.rehearsal.controls import ENGINE_S, THRUSTER_S
from tugcast.rehearsal.sailing import Ending
from tugcast.rehearsal.scene import Scene
from tugcast.rehearsal.verdicts import Verdict
from tugcast.units import KNOT_MS, TONNE_FORCE_N
from tugcast.wording import and_list, counted

# The method takes a swinging ship to move slower than this over the ground.
_ADRIFT_KN = 0.5
_AT_FULL_PULL = 0.995
_SMALL_SHIP_M = 100


def minutes_text(seconds: float) -> str:
    """A short time, like '45 s' or '3 min 05 s'."""
    minutes, rest = divmod(round(seconds), 60)
    if not minutes:
        return f"{rest} s"
    return f"{minutes} min {rest:02} s" if rest else f"{minutes} min"


def metres_text(clearance_m: float) -> str:
    """A clearance, rounded down."""
    return f"{math.floor(clearance_m)} m" if clearance_m >= 1 else "under 1 m"


def final_speed_kn(verdict: Verdict) -> float | None:
    """The fastest that she is moving over the ground as she completes, if she ever does."""
    return verdict.most((verdict.sailed.final_speed_ms / KNOT_MS).round(1))


def off_heading_deg(verdict: Verdict) -> float | None:
    """The furthest that she is from her new heading as she stalls, if she ever does."""
    return verdict.most(verdict.sailed.off_heading_deg.round(), Ending.STALLS)


def is_close(clearance_m: float, beam_m: float) -> bool:
    """Whether she stays clear, but by too little for comfort."""
    return 0 < clearance_m < beam_m / 2


def is_adrift(after: AfterLoss) -> bool:
    """Whether she comes round, but is still moving too fast to be called under control."""
    return after.result == "completes" and (after.final_speed_kn or 0) > _ADRIFT_KN


def verdict_text(scene: Scene, verdict: Verdict) -> str:
    """Whether the swing completes, with its least clearance and the time that it takes."""
    completed, stalled, touched = map(verdict.count, Ending)
    total, planned_s = verdict.trials.size, scene.swing.duration_s

    def share(count: int) -> str:
        whole = f"all {total} trials" if total > 1 else "her one trial"
        return f"{count} of {total} trials" if count < total else whole

    soonest_s = verdict.sailed.ended_s[verdict.trials[0]]
    if touched and not soonest_s:
        return "She does not fit: on the basin's centre, she already touches its edge."
    allowed = minutes_text(scene.swing.allowed_s)
    texts = {
        Ending.COMPLETES: f"She completes the swing in {share(completed)}.",
        Ending.STALLS: f"She stalls in {share(stalled)}: after {allowed} she is not steady on her "
        "new heading.",
        Ending.TOUCHES: f"She touches the edge in {share(touched)}, at the soonest "
        f"{minutes_text(soonest_s)} into the swing.",
    }
    endings = dict.fromkeys([verdict.ending, *reversed(Ending)])
    said = [texts[ending] for ending in endings if verdict.count(ending)]
    if not touched:
        said.append(f"The least clearance is {metres_text(verdict.least_clearance_m)}.")
    if duration_s := verdict.most(verdict.sailed.ended_s):
        said.append(
            f"Coming round takes up to {minutes_text(duration_s)}, against "
            f"{minutes_text(planned_s)} planned."
        )
    return " ".join(said)


def warnings(scene: Scene, verdict: Verdict, ends: list[RehearsedEnd]) -> Iterator[str]:
    """What a pilot would want to know besides the result."""
    ship, completes = scene.ship, verdict.count(Ending.COMPLETES) == verdict.trials.size
    if is_close(verdict.least_clearance_m, ship.hull.beam_m):
        yield "She comes within half her beam of the edge, and the tugs need room too."
    if (final_kn := final_speed_kn(verdict) or 0) > _ADRIFT_KN:
        yield f"She comes round still moving at up to {final_kn:.1f} kn over the ground."
    by_name = dict(zip(("fore", "aft"), ends, strict=True))
    if spent := [name for name, end in by_name.items() if (end.peak_use or 0) >= _AT_FULL_PULL]:
        yield f"At times the tugs {and_list(spent)} have nothing in hand."
    if not completes and ship.hull.loa_m < _SMALL_SHIP_M:
        yield "The assumed pilot and tugs react at a large ship's pace, which is slow for her."
    for (name, end), own in zip(by_name.items(), (ship.fore, ship.aft), strict=True):
        if not (completes or end.tugs or own.thruster_n):
            yield f"The {name} end has no tug or thruster, and her rudder is not modelled."


def after_loss_words(after: AfterLoss) -> tuple[str, str]:
    """What she does after a loss, as a verb and what follows it."""
    if (after_s := after.touches_after_s) is not None:
        return "touches", f"after {minutes_text(after_s)}" if after_s else "before the loss"
    clear = f"{metres_text(after.least_clearance_m)} clear"
    if after.result == "stalls":
        return "stalls", f"up to {after.off_heading_deg:g}° off her heading, {clear}"
    if is_adrift(after):
        return "finishes", f"{clear}, still moving at {after.final_speed_kn} kn"
    return "finishes", clear


def to_edge_text(seconds: float | None, is_hastened: bool = True) -> str:
    """What she does after a loss if no order is changed."""
    if seconds is None:
        return f"stays clear for {minutes_text(sailing.UNATTENDED_S)}"
    if seconds and not is_hastened:
        return "is no worse off for the loss"
    return f"reaches the edge in {minutes_text(seconds)}" if seconds else "has already touched"


def failure_text(
    lost: str, worse: AfterLoss, by_pilot: tuple[AfterLoss, AfterLoss], unattended: str
) -> str:
    """One loss in a few sentences. `by_pilot` is with her heading first, and with her position."""
    piloted = f"she {' '.join(after_loss_words(worse))}"
    if by_pilot[0].result != by_pilot[1].result:
        first, second = (" ".join(after_loss_words(each)) for each in by_pilot)
        piloted = (
            f"it depends on the pilot. With her heading put first she {first}; with her position "
            f"first she {second}"
        )
    return f"Without {lost}, {piloted}. If no order is changed, she {unattended}."


def pilot_text(scene: Scene) -> str:
    """What must be said wherever a failure is shown."""
    return (
        "What follows a failure depends on the assumed pilot, who learns of it after "
        f"{scene.constants.notice_s:g} s and then puts either her heading or her position first. "
        "A real one also has the rudder and anchors, and can move a tug to the other end. Each "
        f"loss is shown at the worst of {verdicts.MOMENTS} moments."
    )


def assumptions(scene: Scene) -> list[str]:
    """What every rehearsal assumes."""
    given = scene.constants
    engine = "is assumed to give" if given.engine_t is None else "gives"
    return [
        "A rehearsal may warn, and never lowers an order. It shares the method's coefficients, and "
        "has not been compared with real swings.",
        f"It is sailed in {counted(given.seeds, 'trial')} with different gusts, of an assumed "
        f"spectrum, that reach the design wind. It passes if {verdicts.PASS_SHARE:.0%} complete.",
        "She starts at rest on the basin's centre, and an assumed pilot tries to keep her there. "
        "Clearance is that of her length by her beam: the tugs and their lines are not counted.",
        f"Assumed: tugs reach full pull in {given.build_s:g} s, and give no side force for "
        f"{given.change_over_s:g} s as they change sides. A thruster takes {THRUSTER_S:g} s.",
        f"Her engine {engine} {scene.engine_n / TONNE_FORCE_N:.0f} t ahead or astern, in an "
        f"assumed {ENGINE_S:g} s. Her rudder is not modelled.",
        f"Assumed: the hull resists turning {given.rotation_factor:g} times as much as in the "
        "method, and shallow water adds to her mass as it does to her inertia.",
    ]
