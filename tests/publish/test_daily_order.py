"""What the daily order says."""

from datetime import UTC, date, datetime, timedelta

import pytest

from support.builders import START, towards
from tugcast.errors import InputError
from tugcast.publish.daily_order import daily_order
from tugcast.run import work_cycle

JUNE_1, JUNE_2 = date(2030, 6, 1), date(2030, 6, 2)
HOUR = timedelta(hours=1)
HOURS = range(100)


def booking(name, time, *more, ship="Meridian Star"):
    return ",".join([name, ship, time, "main,0,180,starboard", *more])


@pytest.fixture
def port(port):
    port.edit("horizon_days = 0.5", "horizon_days = 3\nstart_step_min = 60")
    port.wind(towards(15, 210), hours=HOURS)
    port.current(towards(0.2, 180), hours=HOURS)
    return port


def work(port, at=START + 7 * HOUR, previous=None):
    return work_cycle(port.file, at, port.folder / "runs", previous)


def order_of(worked, day=JUNE_1, earlier=None, now=None):
    return daily_order(worked.run, worked.details(), day, earlier, now or worked.run.issued_at)


def by_label(notes):
    return {note.label: note.text for note in notes}


def test_it_covers_the_day_and_the_next_morning_and_loses_no_row(port):
    port.book(
        booking("late", "2030-06-02 12:15"),
        booking("morning", "2030-06-02 12:14"),  # its tugs must be fast by 11:59
        booking("open", "2030-06-01 TBC"),
        booking("night", "2030-06-01 23:59"),
        booking("gone", "2030-06-01 05:00"),
        booking("garbled", "soonish"),
        booking("stranger", "2030-06-01 09:00", ship="Nobody"),
    )
    order = order_of(work(port))
    assert [[line.id for line in part.lines] for part in order.parts] == [
        ["garbled"],
        ["stranger", "night", "open"],
        ["morning"],
    ]
    assert order.parts[2].title.startswith("Sunday 2 June, until 12:00")
    assert [line.id for line in order.later] == ["late"]
    assert "(gone), Sat 01 Jun 05:00" in by_label(order.left_out)["Already past, and not assessed"]
    garbled, stranger, _, unconfirmed, _ = order.lines
    for line in (garbled, stranger):
        assert (line.badge.text, line.tug_count, line.limit) == ("NOT ASSESSED", None, None)
    assert (unconfirmed.clock, unconfirmed.at) == ("TBC", None)
    assert "5 movements, at least" in order.subject
    assert "2 NOT ASSESSED" in order.subject


@pytest.mark.parametrize(("report_at", "hour"), [("16:00:00", 7), ("07:00:00", 16)])
def test_an_afternoon_order_reaches_past_the_next_one(port, report_at, hour):
    port.add(f"[service]\nreport_at = {report_at}")
    port.book(booking("in", "2030-06-02 20:59"), booking("out", "2030-06-02 21:15"))
    assert [line.id for line in order_of(work(port, START + hour * HOUR)).lines] == ["in"]


def test_the_repeated_hour_of_a_clock_change_is_in_order_with_its_zones(port):
    # British Summer Time ends at 01:00 UTC on the last Sunday of October.
    port.edit('"UTC"', '"Europe/London"')
    port.book(
        booking("second", "2030-10-27 01:10+00:00"),
        booking("first", "2030-10-27 01:40+01:00"),
        booking("last", "2030-10-27 11:30"),
    )
    order = order_of(work(port, datetime(2030, 10, 26, 6, tzinfo=UTC)), date(2030, 10, 26))
    assert [(line.clock, *line.clock_notes) for line in order.lines] == [
        ("01:25", "BST", "swings 01:40"),
        ("01:55", "BST", "swings 01:10 GMT"),
        ("11:15", "GMT", "swings 11:30"),
    ]
    assert "from BST to GMT" in by_label(order.notices)["Clock change"]


def test_missing_wind_is_never_calm(port):
    port.wind(towards(15, 210), hours=range(13))
    port.book(booking("B1", "2030-06-01 18:00"))
    order = order_of(work(port))
    (line,) = order.lines
    assert (line.no_figures, line.wind, line.needs_attention) == ("Tugs NOT KNOWN", None, True)
    assert order.figures[1].value == "?"
    assert "no wind for 23 hours, the first at Sat 01 Jun 13:00" in order.summary
    assert [row[4] for row in order.outlook.by_day.rows[:2]] == ["15+", "not known"]


def test_an_old_run_and_an_overdue_forecast_lead_the_subject(port):
    port.book(booking("B1", "2030-06-03 00:30"))
    worked = work(port)
    assert order_of(worked).notices == []
    order = order_of(worked, date(2030, 6, 3), now=START + 55 * HOUR)
    assert order.subject.startswith("[OLD RUN] [FORECAST OVERDUE] ")
    assert "48 h ago" in by_label(order.notices)["Old run"]
    assert order.sources.rows[0][3:] == ["55 h", "OVERDUE"]
    assert order.lines[0].clock_notes == ["swings 00:30", "now past"]


def test_limits_are_rounded_down(port):
    port.book(booking("B1", "2030-06-01 09:00"))
    worked = work(port)
    (movement,) = worked.run.movements
    figures = {"mean_kn": 24.9, "gust_kn": 35.9, "worst_mean_kn": 14.9, "worst_gust_kn": 21.9}
    limit = movement.wind_limit.model_copy(update=figures)
    worked.run.movements[0] = movement.model_copy(update={"wind_limit": limit})
    (line,) = order_of(worked).lines
    assert [(w.mean_kn, w.gust_kn) for w in (line.limit, line.any_limit)] == [(24, 35), (14, 21)]
    assert "Watch the direction" in by_label(line.notes)


def test_a_short_order_is_never_headed_adequate_and_a_low_guideline_hides_none(port):
    port.add("[[guideline]]\ntugs = 1")
    port.book(
        booking("short", "2030-06-01 09:00", "F"),
        booking("guided", "2030-06-01 15:00", ""),
        columns=",ordered_tugs",
    )
    order = order_of(work(port))
    assert [line.status for line in order.lines] == ["adequate", "adequate"]
    assert [line.badge.text for line in order.lines] == ["ORDER SHORT", "Adequate"]
    assert all(each.ways_out[0].startswith("Order ") for each in order.troubles[0].items)
    assert "too few: Meridian Star (short) needs" in order.savings.lead[0]


def test_a_doubtful_order_a_clash_or_an_unmet_escort_is_never_headed_adequate(port):
    port.write("vessels.csv", "name,type,loa_m,draft_m,DWT\nMeridian Star,tanker,245,13,100000\n")
    port.write("tugs.csv", "name,BP,steering_pull_t\nA,80,20\nB,70,20\nC,70,20\nD,70,20\n")
    port.book(
        booking("doubtful", "2030-06-01 09:00", "Stranger,"),
        booking("escorted", "2030-06-01 13:00", ",yes"),
        booking("first", "2030-06-01 17:00", ","),
        booking("second", "2030-06-01 17:05", ","),
        columns=",ordered_tugs,escorted",
    )
    lines = order_of(work(port)).lines
    assert {line.status for line in lines} == {"adequate"}
    assert [line.badge.text for line in lines[:2]] == ["CHECK ORDER", "NO ESCORT"]
    assert lines[3].badge.text == "BASIN CLASH"


def test_savings_are_for_this_order_and_for_the_outlook(port):
    # Two tugs do the swing, where the guideline gives three, each at 1000 a job.
    port.write("tugs.csv", "name,bollard_pull_t\nA,120\nB,120\nC,120\n")
    port.add('[fleet]\ncost_per_job = 1000\ncurrency = "EUR"\n[[guideline]]\ntugs = 3')
    port.book(booking("B1", "2030-06-01 09:00"), booking("B2", "2030-06-03 09:00"))
    assert [row[:6] for row in order_of(work(port)).savings.rows] == [
        ["This order", 1, 2, 3, 1, 1000],
        ["Whole outlook", 2, 4, 6, 2, 2000],
    ]


def test_a_hire_that_cannot_wait_for_the_next_order_is_on_page_one(port):
    port.write("tugs.csv", "name,bollard_pull_t,notice_h\nOwn,150,\nHired,150,24\n")
    port.book(booking("B1", "2030-06-03 06:00"), booking("B2", "2030-06-03 18:00"))
    order = order_of(work(port))
    assert order.lines == []
    # 24 h of notice, 10 min of transit and 15 min with the ship.
    assert by_label(order.hires) == {
        "Hired, by Sun 02 Jun 05:35": "For Meridian Star (B1), Mon 03 Jun 06:00."
    }


def test_changes_are_from_what_yesterdays_order_said(port):
    port.write("tugs.csv", "name,bollard_pull_t\nA,150\nB,140\n")
    same = [booking("same", "2030-06-02 08:00"), booking("evening", "2030-06-02 20:00")]
    port.book(
        *same,
        booking("done", "2030-06-01 12:00"),
        booking("slipped", "2030-06-02 10:00"),
        booking("put-off", "2030-06-02 11:50"),
    )
    earlier = work(port).run
    port.book(
        *same,
        booking("slipped", "2030-06-02 14:00"),
        booking("put-off", "2030-06-04 11:50"),
        booking("new", "2030-06-02 17:00"),
    )
    order = order_of(work(port, START + 31 * HOUR, earlier), JUNE_2, earlier)
    assert {line.id: (line.change.label, line.change.text) for line in order.lines} == {
        "same": ("No change", ""),
        "slipped": ("Changed", "Time was Sun 02 Jun 10:00."),
        "new": ("New booking", ""),
        "evening": ("First order", ""),
    }
    (withdrawn,) = order.withdrawn
    assert withdrawn.label == "Meridian Star (put-off), Sun 02 Jun 11:50"
    assert withdrawn.text.startswith("Moved to Tue 04 Jun 11:50. Yesterday's order gave it ")
    assert "3 changes since" in order.summary


def test_tugs_are_swapped_by_name_but_never_released_for_want_of_a_forecast(port):
    port.write("tugs.csv", "name,bollard_pull_t\nA,150\nB,140\nC,160\n")
    port.book(booking("B1", "2030-06-02 08:00"), booking("B2", "2030-06-02 11:00"))
    earlier = work(port).run
    port.add('[[outage]]\ntug = "A"')
    port.wind(towards(15, 210), hours=range(35))
    swapped, unknown = order_of(work(port, START + 31 * HOUR, earlier), JUNE_2, earlier).lines
    assert swapped.change.text.startswith("Loses A; add C")
    assert unknown.change.text.startswith("Now not assessed, was adequate; loses A; yesterday ")
    assert "release" not in unknown.change.text


def test_a_forecast_that_ends_within_the_order_is_said_and_one_before_it_refused(port):
    worked = work(port)
    order = order_of(worked, date(2030, 6, 4))
    assert "Tue 04 Jun 07:00 UTC" in by_label(order.notices)["Forecast ends early"]
    with pytest.raises(InputError, match="Choose a day from 2030-06-01 to 2030-06-04"):
        order_of(worked, date(2030, 6, 5))


def test_a_ports_name_cannot_add_a_header_or_leave_the_folder(port):
    port.edit('"Test Port"', r'"../Søby\r\nBcc: x\u2028港"')
    order = order_of(work(port))
    assert len(order.subject.splitlines()) == 1
    assert "Søby Bcc: x 港" in order.subject
    assert set(order.file_stem) <= set("abcdefghijklmnopqrstuvwxyz0123456789-")
