"""Any series of changes gives the run that is worked from nothing."""

import random
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from support.builders import START, by_time, towards
from tugcast.planning.state.plan import apply, plan_port
from tugcast.port.loading import read_port
from tugcast.run import work_cycle, worked_from

HOURS = range(40)
SHIPS = {
    "Meridian Star": "container,366,350,48.2,13.5,155000,12500,2100,",
    "Kestrel": "container,210,198,30,10.5,42000,4300,900,60",
    "Amber": "tanker,250,240,44,13,115000,2600,900,",
}
TUGS = "name,bollard_pull_t,working_hours,notice_h\nA,100,,\nB,95,,\nC,80,,\nD,70,,\nE,45,04:00-16:00,\nF,30,,\nG,60,,3\nH,25,,\n"  # noqa: E501
COLUMNS = ",kind,berth,escort,priority,ordered_tugs,status"


class Day:
    """A busy day's lists, which a seed changes one entry at a time."""

    def __init__(self, port, seed):
        self.port, self.choose, self.outage = port, random.Random(seed), ""
        port.edit("horizon_days = 0.5", "horizon_days = 1.25\nstart_step_min = 30")
        port.add('[[berth]]\nname = "Quay"\nfaces_deg = 120')
        port.add('[[swing]]\nberth = "Quay"\nkind = "departure"\nswings = false')
        self.settings = port.file.read_text()
        header = (port.folder / "vessels.csv").read_text().splitlines()[0]
        ships = "".join(f"{name},{facts}\n" for name, facts in SHIPS.items())
        port.write("vessels.csv", f"{header},bollard_swl_t\n{ships}")
        port.write("tugs.csv", TUGS)
        knots = 20 + 14 * np.sin(np.array(HOURS) / 4)
        port.wind(
            by_time([towards(speed, 200 + 4 * n) for n, speed in enumerate(knots)]), hours=HOURS
        )
        port.current(towards(0.5, 180), hours=HOURS)
        self.rows = {f"M{number}": self.new_row() for number in range(7)}
        self.write()

    def new_row(self):
        return {name: self.value_of(name) for name in ("vessel", "time", "kind", "escort")}

    def value_of(self, name):
        choose = self.choose
        time = START + timedelta(minutes=5 * choose.randrange(6, 150))
        return choose.choice(
            {
                "vessel": list(SHIPS),
                "time": [f"{time:%Y-%m-%d %H:%M}"] * 4 + [f"{START:%Y-%m-%d}"],
                "kind": ["arrival", "departure"],
                "escort": ["yes", "", ""],
                "priority": ["1", "9"],
                "order": ["A/B", "C/D/E", "G/H", "2", "4", ""],
                "status": ["cancelled", ""],
            }[name]
        )

    def change(self, number):
        name = self.choose.choice(
            [*["time", "order"] * 3, "escort", "vessel", "priority", "status", "outage", "new"]
        )
        if name == "outage":
            start = START + timedelta(hours=self.choose.randrange(10))
            end = start + timedelta(hours=4)
            span = f'start = "{start:%Y-%m-%d %H:%M}"\nend = "{end:%Y-%m-%d %H:%M}"'
            self.outage = f'[[outage]]\ntug = "{self.choose.choice("ABCD")}"\n{span}\n'
        elif name == "new":
            self.rows[f"N{number}"] = self.new_row()
        else:
            self.rows[self.choose.choice(list(self.rows))][name] = self.value_of(name)
        self.write()

    def write(self):
        self.port.write("port.toml", self.settings)
        lines = []
        for name, row in self.rows.items():
            swing = "main,0,180," if row["kind"] == "arrival" else ",,,"
            rest = (row.get(key, "") for key in ("escort", "priority", "order", "status"))
            lines.append(
                f"{name},{row['vessel']},{row['time']},{swing},{row['kind']},Quay,{','.join(rest)}"
            )
        self.port.book(*lines, columns=COLUMNS)

    def port_at(self, at):
        """The outage is joined as the store's are, since a changed port file redoes everything."""
        port = read_port(self.port.file, at)
        self.port.write("port.toml", f"{self.settings}\n{self.outage}")
        return replace(port, outages=read_port(self.port.file, at).outages)


def published(worked):
    arrays = {
        name: [np.nan_to_num(v, nan=-1).tolist() for v in list(vars(each.by_start).values())[1:]]
        for name, each in worked.order.movements.items()
        if each.by_start
    }
    return worked.run.model_dump(exclude={"created_at"}), worked.details().model_dump(), arrays


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_each_change_gives_the_run_that_is_worked_from_nothing(port, tmp_path, seed):
    day, at = Day(port, seed), START
    last, kept, seen = work_cycle(port.file, at, tmp_path, None), 0, set()
    for number in range(8):
        day.change(number)
        at += timedelta(minutes=day.choose.choice([0, 1, 25]))
        now, before = day.port_at(at), last.order.plan
        edited = worked_from(apply(before, now, at.timestamp(), last.run), last.run, ())
        anew = worked_from(plan_port(now, before.weather, at.timestamp(), last.run), last.run, ())
        assert published(edited) == published(anew), f"after change {number}"
        needs = [each.needs for each in before.movements.values()]
        kept += sum(each.needs in needs for each in edited.order.plan.movements.values())
        seen |= {each.status.value for each in edited.run.all_movements}
        last = edited
    assert kept > 30
    assert {"adequate", "inadequate"} <= seen
