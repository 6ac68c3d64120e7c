"""A port in still water whose every job keeps a tug for an hour, with its wind by the half hour."""

from datetime import timedelta

from support.builders import START
from tugcast.run import run_cycle

PORT = """\
[port]
name = "Test Port"
timezone = "UTC"
vessels = "vessels.csv"
tugs = "tugs.csv"
bookings = "bookings.csv"
horizon_days = {days}
start_step_min = 30
{port}

[[basin]]
id = "main"
lat = 50
lon = -7
diameter_m = 600
depth_m = 16
still_water = true

[[basin]]
id = "east"
lat = 50
lon = -7
diameter_m = 600
depth_m = 16
still_water = true

[[forecast]]
provides = ["wind"]
files = "wind.csv"

[method]
rate_deg_min = 10
acceleration_deg_min2 = 5

# The swing takes 20 min, so a tug is away from 15 min before it starts to 35 min after.
[fleet]
before_min = 10
after_min = 10
transit_min = 5
turnaround_min = 10

[order]
cover = "forecast"
"""
COLUMNS = "id,vessel,time,basin,start_heading_deg,angle_deg,direction"
LENGTHS_M = {"Big": 300, "Bigger": 330, "Middle": 240, "Small": 180, "Smaller": 150}
CALM, GALE = 8, 60


def at(hours):
    return START + timedelta(hours=hours)


def hours_of(text):
    return (type(START).fromisoformat(text) - START) / timedelta(hours=1)


class SmallPort:
    def __init__(self, folder, days=0.5, port="", more=""):
        folder.mkdir(exist_ok=True)
        self.folder, self.file, self._days = folder, folder / "port.toml", days
        self.file.write_text(PORT.format(days=days, port=port) + more)
        ships = [
            f"{name},container,{loa_m},{loa_m / 7:.0f},10" for name, loa_m in LENGTHS_M.items()
        ]
        self.write("vessels", "name,type,loa_m,beam_m,draft_m", *ships, "Crude,tanker,250,44,12")
        self.tugs("A,60", "B,60")
        self.wind(lambda hour: CALM)

    def write(self, name, *lines):
        (self.folder / f"{name}.csv").write_text("\n".join([*lines, ""]), encoding="utf-8")

    def tugs(self, *rows, columns=""):
        self.write("tugs", f"name,bollard_pull_t{columns}", *rows)

    def wind(self, knots_at, from_deg=90):
        """Each half hour's wind holds for 20 minutes, so a swing meets only that of its start."""
        hours = [n / 2 for n in range(-2, int(48 * self._days) + 60)]
        rows = [
            f"{at(hour + minute / 60).isoformat()},{knots_at(hour)},{from_deg}"
            for hour in hours
            for minute in (0, 10, 20)
        ]
        self.write("wind", "time,speed (kn),direction", *rows)

    def book(self, *bookings, columns=""):
        """Each is an id, a ship, hours from the start, a basin, and cells for any `columns`."""
        rows = [
            ",".join([name, ship, when, basin, "0,180,starboard", *map(str, more)])
            for name, ship, hours, basin, *more in bookings
            for when in [hours if isinstance(hours, str) else at(hours).isoformat()]
        ]
        self.write("bookings", COLUMNS + columns, *rows)

    def run(self, hours=0):
        return run_cycle(self.file, at=at(hours)).result

    def movements(self):
        run = self.run()
        return {each["id"]: each for each in (*run["movements"], *run["berthings"])}


def cautions(movement):
    return [caution["kind"] for caution in movement["cautions"]]
