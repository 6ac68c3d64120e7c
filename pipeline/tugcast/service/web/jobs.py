"""The towage company's pages: its jobs, answering one and closing one. Planners have them too."""

from datetime import datetime, timedelta

from fastapi import APIRouter, Depends, Response

from tugcast.logbook.record import Record
from tugcast.logbook.wording import PILOT_VIEWS
from tugcast.service.access import open_to_towage, require_answerer
from tugcast.service.actions.requests import read_when
from tugcast.service.api.dependencies import CallNumber
from tugcast.service.orders import closing, jobs
from tugcast.service.refusals import RefusedError
from tugcast.service.versions import StaleError
from tugcast.service.web.forms import PLANNERS_ONLY, Form, Input, Sent, record_number, uploaded
from tugcast.service.web.rendering import Calling, View, Viewing, go_to
from tugcast.service.web.stale import seen_in

router = APIRouter()
_NOTE = Input("note", "Note")
_CLOSING = [
    Input("fast_at", "Tugs fast", blank="14:30"),
    Input("let_go_at", "Let go", blank="15:45"),
    Input(
        "pilot_view",
        "Pilot found the tugs",
        "choice",
        options={view: words.capitalize() for view, words in PILOT_VIEWS.items()},
        blank="Not asked",
    ),
    Input("count", "Tugs in all", "number", hint="In place of names. 0 for none."),
]
_FILE = Input(
    "file",
    "List of completed movements",
    "file",
    hint="Like the list of bookings, with the tugs that were used.",
    required=True,
)


async def _answerer(caller: Calling) -> None:
    require_answerer(caller)


_ANSWERERS_ONLY = [Depends(_answerer)]


@router.get("/jobs")
@open_to_towage
def jobs_page(view: Viewing) -> Response:
    """The jobs that were sent: those to answer first, then those to close."""
    with view.served.database.read() as connection:
        sent = jobs.sent_jobs(connection, view.served.id)
    groups: dict[str, list[jobs.SentJob]] = {
        title: [] for title in ("To answer", "To close", "Coming", "Finished")
    }
    for job in sent:
        if job.state == "awaited" and not job.is_over:
            groups["To answer"].append(job)
        elif job.may_close and job.state != "done":
            groups["To close"].append(job)
        else:
            groups["Finished" if job.state in ("done", "cancelled") else "Coming"].append(job)
    return view.page("pages/jobs.html", groups=groups)


@router.post("/jobs", dependencies=_ANSWERERS_ONLY)
@open_to_towage
def confirm_all(view: Viewing, sent: Sent) -> Response:
    """Confirm every job that the page showed as unanswered, or none if one has changed."""
    shown = {key[4:]: record_number(sent[key]) for key in sent if key.startswith("job:")}
    jobs.confirm_all(view.served, view.caller.name, shown)
    return go_to(view.link("/jobs", done="confirmed"))


def _answer_page(view: View, movement_id: str, form: Form | None) -> Response:
    with view.served.database.read() as connection:
        job = jobs.SentJob.of(jobs.sent_record(connection, view.served.id, movement_id))
    form = form or Form()
    return view.page("forms/answer.html", form.status, form=form, job=job, note=_NOTE)


@router.get("/answer", dependencies=_ANSWERERS_ONLY)
@open_to_towage
def answer_page(view: Viewing, id: str) -> Response:
    """The form for refusing a job, or confirming it with a note."""
    return _answer_page(view, id, None)


def _ticked(form: Form) -> list[str]:
    return [name.removeprefix("tug:") for name in form.values if name.startswith("tug:")]


@router.post("/answer", dependencies=_ANSWERERS_ONLY)
@open_to_towage
def answer_from_page(view: Viewing, id: str, sent: Sent) -> Response:
    """Record the answer to the amendment that the page showed."""
    form = Form.of(sent)
    with form.catching([_NOTE.name]):
        given = {name: form.text(name) for name in ("answer", "note")}
        about = {"tugs": _ticked(form), "number": record_number(form.text("number"))}
        new = jobs.NewAnswer.model_validate(given | about)
        jobs.answer(view.served, view.caller.name, id, new)
        return go_to(view.link("/jobs" if view.caller.is_towage else "/orders", done=new.answer))
    return _answer_page(view, id, form)


def _to_close(view: View, movement_id: str, call: int | None) -> Record:
    with view.served.database.write() as connection:
        return closing.record_to_close(connection, view.served, view.caller, movement_id, call)


def _close_page(view: View, record: Record, form: Form) -> Response:
    # The towage company sees the job as it was sent, not changes that a planner has kept back.
    listing = record.sent.job if record.sent and view.caller.is_towage else record.listing
    return view.page(
        "forms/close.html",
        form.status,
        form=form,
        id=record.movement_id,
        listing=listing,
        fleet=[tug.name for tug in view.served.files().tugs],
        inputs=[*_CLOSING, _NOTE],
    )


@router.get("/close", dependencies=_ANSWERERS_ONLY)
@open_to_towage
def close_page(view: Viewing, id: str, call: CallNumber = None) -> Response:
    """The form for what was done. It starts from the last closing, or from the tugs sent for."""
    record, values = _to_close(view, id, call), {}
    if done := record.done:
        times = {"fast_at": done.fast_at, "let_go_at": done.let_go_at}
        values = {name: view.clock(time, "%H:%M")[:5] for name, time in times.items() if time}
        values["pilot_view"] = done.pilot_view or ""
    team = done.tugs if done else record.sent and record.sent.job.tugs
    if team and len(team.names) == team.tug_count > 0:
        values |= {f"tug:{name}": "yes" for name in team.names}
    elif team and done:
        values["count"] = str(team.tug_count)
    return _close_page(view, record, Form(values | {"version": closing.closing_version(record)}))


def _time_near(view: View, form: Form, name: str, near: datetime) -> datetime | None:
    """Read a typed hour as on the day that puts it nearest to a time, unless it has its date."""
    zone, typed = view.served.zone, form.text(name)
    if not typed:
        return None
    texts = [typed]
    if not typed[:4].isdigit() or typed[4:5] != "-":
        days = [f"{(near + timedelta(days=n)).astimezone(zone):%Y-%m-%d}" for n in (0, -1, 1)]
        hour = Form({"day": days[0], name: typed})
        text = hour.when("day", name) or ""
        if hour.errors:
            raise RefusedError(hour.errors[name], name)
        texts = [text.replace(days[0], day) for day in days]
    times, faults = [], []
    for text in texts:
        try:
            times.append(read_when(text, zone, name))
        except RefusedError as fault:  # the clocks may skip or repeat that hour on another day
            faults.append(fault)
    close = [t for t in times if isinstance(t, datetime) and abs(t - near) <= timedelta(hours=12)]
    if faults and not close:
        raise faults[0]
    found = (close or times)[0]
    if not isinstance(found, datetime):
        raise RefusedError("It has no time of day. Write it like 14:30.", name)
    return found


@router.post("/close", dependencies=_ANSWERERS_ONLY)
@open_to_towage
def close_from_page(view: Viewing, id: str, sent: Sent, call: CallNumber = None) -> Response:
    """Close a job."""
    form, record = Form.of(sent), _to_close(view, id, call)
    names, count = _ticked(form), form.number("count")
    if not names and count is None:
        form.refuse("count", "Tick the tugs, or give their number. For none, write 0.")
    elif count is not None and (count not in range(13) or (names and count != len(names))):
        form.refuse("count", "Give either the ticks or a whole number up to 12, not both.")
    with form.catching([each.name for each in (*_CLOSING, _NOTE)]):
        near = record.time or view.now
        if not (record.listing.time_confirmed or record.done):
            near += timedelta(hours=12)
        fast_at = _time_near(view, form, "fast_at", near)
        let_go_at = _time_near(view, form, "let_go_at", fast_at or near)
        if not form.errors:
            what = {
                "tugs": names or int(count or 0),
                "fast_at": fast_at and fast_at.isoformat(),
                "let_go_at": let_go_at and let_go_at.isoformat(),
                "pilot_view": form.text("pilot_view") or None,
                "note": form.text("note"),
            }
            done = closing.Closing.model_validate(what)
            try:
                closing.close(view.served, view.caller, id, done, call, seen_in(sent))
            except StaleError as error:
                form.show_changes(error, view.served.zone)
                return _close_page(view, record, form)
            if view.caller.is_towage:
                return go_to(view.link("/jobs", done="closed"))
            return go_to(view.link("/record", id=id, call=call, done="closed"))
    return _close_page(view, record, form)


@router.get("/completed/uploads", dependencies=PLANNERS_ONLY)
def completed_page(view: Viewing) -> Response:
    """The form for a list of completed movements."""
    return view.page("forms/completed.html", form=Form(), file=_FILE, taken=None)


@router.post("/completed/uploads", dependencies=PLANNERS_ONLY)
def take_completed(view: Viewing, sent: Sent) -> Response:
    """Close the movements of a list, and say what became of each row."""
    form, taken = Form(), None
    with form.catching([_FILE.name]), view.app_state.uploads.spent_by(view.caller.name):
        if not (file := uploaded(sent, _FILE.name)):
            raise RefusedError("No file is chosen. Choose one.", _FILE.name)
        taken = closing.take_list(view.served, view.caller.name, *file)
    return view.page("forms/completed.html", form.status, form=form, file=_FILE, taken=taken)
