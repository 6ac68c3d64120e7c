"""A long file of readings, read in blocks, against the times and speeds that were written."""

import gzip
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from support.builders import START
from support.wind_files import readings_text
from tugcast.errors import InputError
from tugcast.metocean.hints import Hints
from tugcast.metocean.measured import log_file
from tugcast.metocean.measured.log_file import LogFile
from tugcast.metocean.measured.readings import Readings

# Every 20 min, from a day whose order cannot be told until after the clocks have gone back.
TIMES = [datetime(2030, 10, 10, tzinfo=UTC) + timedelta(minutes=20 * n) for n in range(1260)]
SPEEDS_MS = [3 + n % 11 / 2 for n in range(len(TIMES))]
ROWS = list(zip(TIMES, SPEEDS_MS, strict=True))
HEADER = "time (UTC),wind_speed (m/s),wind_from\n"
LONDON = ZoneInfo("Europe/London")


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(log_file, "BLOCK_BYTES", 3000)
    monkeypatch.setattr(log_file, "_LINES_BEFORE", 9)


def plain(rows):
    return "".join(f"{time:%Y-%m-%d %H:%M},{ms},30\n" for time, ms in rows)


def read(log):
    log.look()
    count = len(list(log.read_on()))
    return Readings.joined(stretch.readings for stretch in log.stretches), count


def by_day():
    days = (ROWS[n : n + 72] for n in range(0, len(ROWS), 72))
    return HEADER + "".join(
        f"{day[0][0]:%d %B %Y}\n" + "".join(f"{time:%H:%M},{ms},30\n" for time, ms in day)
        for day in days
    )


LAYOUTS = {
    "plain": HEADER + plain(ROWS),
    "newest first": HEADER + plain(ROWS[::-1]),
    "title and units": "\ufeffPier mast\r\nFrom 2030-10-10 00:00\r\nTo 2030-10-27 12:00\r\n"
    + "time;wind_speed;wind_from\r\nUTC;m/s;deg\r\n"
    + "".join(f"{t:%Y-%m-%d %H:%M};{ms};30\r\n".replace(".", ",") for t, ms in ROWS),
    "local clock, day first": "date,time (Europe/London),wind_speed (m/s),wind_from\n"
    + "".join(f"{t.astimezone(LONDON):%d/%m/%Y,%H:%M},{ms},30\n" for t, ms in ROWS),
    "NDBC": "#YY  MM DD hh mm WDIR WSPD GST\n#yr  mo dy hr mn degT m/s  m/s\n"
    + "".join(f"{time:%Y %m %d %H %M}  30 {ms:4} 99.0\n" for time, ms in ROWS),
    "a new header": HEADER
    + plain(ROWS[:700])
    + "time (UTC),wind_from,wind_speed (km/h)\n"
    + "".join(f"{time:%Y-%m-%d %H:%M},30,{3.6 * ms:.1f}\n" for time, ms in ROWS[700:]),
    "a spreadsheet's days": HEADER
    + "".join(f"{47766 + n / 72:.13g},{ms},30\n" for n, ms in enumerate(SPEEDS_MS)),
    "an outage": HEADER + plain(ROWS[:700]) + 1100 * "no reply\n" + plain(ROWS[700:]),
    "dates as headings": by_day(),
}


@pytest.mark.slow
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_what_was_written(tmp_path, layout):
    (path := tmp_path / "pier.csv").write_bytes(LAYOUTS[layout].encode())
    readings, blocks = read(log := LogFile(path, Hints()))
    assert readings.times_s.tolist() == [time.timestamp() for time in TIMES]
    assert readings.speed_ms == pytest.approx(SPEEDS_MS)
    assert [text for stretch in log.stretches for text in stretch.set_aside] == []
    assert (blocks > 0) == (layout != "dates as headings")


@pytest.mark.parametrize("rows_late", [0, 2, 4, 6])
def test_the_repeated_hour_is_read_rightly_wherever_a_block_ends(tmp_path, monkeypatch, rows_late):
    lines = [f"{t.astimezone(LONDON):%Y-%m-%d %H:%M},{ms},30\n" for t, ms in ROWS[1124:]]
    header = "time (Europe/London),wind_speed (m/s),wind_from\n"
    size = len(header + "".join(lines[: 100 + rows_late])) // 4
    monkeypatch.setattr(log_file, "BLOCK_BYTES", size - 12)
    (path := tmp_path / "pier.csv").write_text(header + "".join(lines))
    readings, _ = read(LogFile(path, Hints()))
    assert readings.times_s.tolist() == [time.timestamp() for time in TIMES[1124:]]


def test_only_the_end_is_read_again_unless_the_file_is_replaced(tmp_path):
    (path := tmp_path / "pier.csv").write_text(HEADER + plain(ROWS[:-1]))
    read(log := LogFile(path, Hints()))
    path.write_text(HEADER + plain(ROWS))
    readings, blocks = read(log)
    assert (len(readings), readings.speed_ms[-1], blocks) == (len(ROWS), SPEEDS_MS[-1], 1)
    path.write_text(HEADER.replace("m/s", "km/h") + plain(ROWS))
    assert read(log)[0].speed_ms == pytest.approx(np.array(SPEEDS_MS) / 3.6)
    path.write_bytes(gzip.compress((HEADER + plain(ROWS[:3])).encode()))
    assert len(read(log)[0]) == 3


def test_a_bad_row_is_named_once_by_its_own_line(tmp_path):
    text = HEADER + plain(ROWS[:900]) + "2030-13-45 10:00,4,30\n" + plain(ROWS[900:])
    (path := tmp_path / "pier.csv").write_text(text)
    readings, _ = read(log := LogFile(path, Hints()))
    (fault,) = (text for stretch in log.stretches for text in stretch.set_aside)
    assert (len(readings), fault.split(":")[0]) == (len(ROWS), "row 902")


def test_a_fault_of_the_whole_file_is_named_with_its_remedy(tmp_path, monkeypatch):
    (path := tmp_path / "pier.csv").write_text(HEADER.replace(" (UTC)", "") + plain(ROWS))
    with pytest.raises(InputError, match=r"pier\.csv: row 2: .* has no time zone"):
        LogFile(path, Hints()).look()
    monkeypatch.setattr(log_file, "MAX_BYTES", 1000)
    with pytest.raises(InputError, match="Start a new file"):
        LogFile(path, Hints()).look()


@pytest.mark.parametrize("order", [1, -1])
def test_a_run_finds_the_last_two_days_at_either_end(port, order):
    hours = np.arange(-1000, 1)[::order] / 4
    port.write(
        "pier.csv", readings_text(hours, np.where(hours == 0, 19, 10 + hours % 3), 30, START)
    )
    port.add('[[anemometer]]\nname = "Pier"\nheight_m = 10\nfiles = "pier.csv"')
    assert port.run()["anemometers"][0]["wind"]["mean_kn"] == 19
