"""A planner's week, drawn at random from a seed, against a plain model of what should hold.

After each cycle, every acknowledged entry holds unless an alert says otherwise, and every movement
that cannot get its tugs has an open alert. `WEEKS=100:200 pytest ...` tries other seeds.
"""

import math
import os
import random
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from urllib.parse import quote

import pytest

from support.builders import VESSELS, by_time, towards
from support.served import BREEZE, GALE
from tugcast.service.scheduling.schedule import expire
from tugcast.service.store import tables

SEEDS = range(*map(int, os.environ.get("WEEKS", "0:2").split(":")))
SHIPS, TUGS = ("N1", "N2", "N3"), "ABCDEF"
WEEK_H, HORIZON_H, MONTH_H = 168, 24, 720
TOO_DEEP_M = 15.9
HEADER = "id,vessel,terminal,time,draft_m,ordered_tugs,status,basin,start_heading_deg,angle_deg"


@dataclass
class Entry:
    """What a planner set, what the list then said, and the booked hour at that moment."""

    value: object
    was: object
    for_h: float
    taken_up: bool = False


@dataclass
class Call:
    """One real movement. Its `tag` goes in the terminal column, to find it whatever its id.

    `truth` is what a right export says, and `listed` what the last one said: None if it was left
    out. `known` is the last that any export said.
    """

    tag: str
    ship: str
    truth: dict | None
    listed: dict | None = None
    known: dict = field(default_factory=dict)
    entries: dict = field(default_factory=dict)
    id: str | None = None
    hour: float = 0.0
    checked_h: float = math.inf


class Week:
    """Even seeds give the list an id column. In odd ones, a ship's calls differ only in time."""

    def __init__(self, service, seed):
        self.service, self.port, self.dice = service, service.port, random.Random(seed)
        self.has_ids, self.calls, self.gales, self.outages = seed % 2 == 0, [], set(), {}
        self.diary, self.state, self.run, self.told = [], {}, {}, 0
        self.in_trouble, self.checked = {}, set()
        service.tick = timedelta(microseconds=1)
        header, ship = VESSELS.splitlines()
        ships = (ship.replace("Meridian Star", name) for name in (*SHIPS, "Extra"))
        self.port.write("vessels.csv", "\n".join([header, *ships]))
        self.port.edit("horizon_days = 0.5", "horizon_days = 1\nstart_step_min = 60")
        self.port.set(keep_runs_days=1)
        self.forecast()
        self.export()

    @property
    def now_h(self):
        return (self.service.now - self.port.hour) / timedelta(hours=1)

    def ahead(self, least=2, most=30):
        return int(self.now_h) + self.dice.randint(least, most)

    def coming(self):
        return [call for call in self.calls if call.tag in self.state and call.hour > self.now_h]

    def is_off(self, call):
        return self.state[call.tag]["values"]["cancelled"]

    def live(self):
        acts = [self.edit] * 5 + [self.order] * 4 + [self.outage] * 2
        acts += [self.enter, self.withdraw, self.gale, self.restart]
        while self.now_h < WEEK_H:
            self.service.step()
            self.check()
            self.service.wait(hours=self.dice.choice([0, 0, 1, 2, 5, 9, 13]))
            self.forecast()
            for act in self.dice.sample(acts, 2):
                act()
            self.dice.choice([self.export, self.slip, lambda: None])()

    def note(self, *words):
        self.diary.append(f"{self.now_h:.1f} h: {' '.join(map(str, words))}")

    # The port's own systems.

    def forecast(self):
        hours = range(int(self.now_h), int(self.now_h) + HORIZON_H + 4)
        self.port.wind(by_time([GALE if h in self.gales else BREEZE for h in hours]), hours=hours)
        self.port.current(towards(0.5, 180), hours=hours)

    def gale(self):
        self.gales = set(range(start := self.ahead(0, 18), start + 6))
        self.note("gale from", start)
        self.forecast()

    def export(self):
        """A right export, after the real schedule has moved on."""
        listed = [call for call in self.calls if call.truth]
        for call in (call for call in listed if call.truth["time"] > self.now_h + 3):
            what = self.dice.choice(["time", "draft_m", "order", "take up", *[None] * 12])
            if what == "time":
                call.truth["time"] += self.dice.choice([-1, 1, 3])
            elif what == "draft_m":
                call.truth["draft_m"] = self.dice.choice([11.0, 12.0, 13.0])
            elif what == "order":
                call.truth["order"] = sorted(self.dice.sample(TUGS[:4], 3))
            elif what == "take up":
                call.truth |= {k: e.value for k, e in call.entries.items() if k != "order"}
        while sum(call.truth["time"] > self.now_h for call in listed) < 5:
            ship = self.dice.choice(SHIPS)
            # With no ids, only their times tell a ship's calls apart.
            last_h = max((c.truth["time"] for c in listed if c.ship == ship), default=-99)
            hour = max(self.ahead(), last_h + 30)
            truth = {"time": hour, "draft_m": 12.0, "order": None, "cancelled": False}
            self.calls.append(call := Call(f"K{len(self.calls)}", ship, truth))
            listed.append(call)
        self.write(self.right_rows(), "export")

    def right_rows(self):
        recent = (c for c in self.calls if c.truth and c.truth["time"] > self.now_h - 20)
        return [(call, dict(call.truth)) for call in sorted(recent, key=lambda c: c.truth["time"])]

    def slip(self):
        rows = self.right_rows()
        ahead = [n for n, (_, row) in enumerate(rows) if row["time"] > self.now_h + 1]
        if not ahead:
            return
        call, row = rows[n := self.dice.choice(ahead)]
        kinds = ["early", "late", "gone", "header", "cut", "blank", "draft", "cancelled", "shuffle"]
        match kind := self.dice.choice(kinds):
            case "early" | "late":
                row["time"] += MONTH_H if kind == "late" else -MONTH_H
            case "gone":
                del rows[n]
            case "header" | "cut":
                del rows[n * (kind == "cut") :]
            case "blank":
                rows = [(each, cells | {"draft_m": None}) for each, cells in rows]
            case "draft":
                row["draft_m"] = 10.0
            case "cancelled":
                row["cancelled"] = True
            case "shuffle":
                self.dice.shuffle(rows)
        self.write(rows, f"slip ({kind}, {call.tag})")

    def write(self, rows, what):
        lines = [HEADER]
        for call in self.calls:
            call.listed = next((row for each, row in rows if each is call), None)
            call.known = call.listed or call.known
        for call, row in rows:
            cells = [call.tag * self.has_ids, call.ship, call.tag, self.port.when(row["time"])]
            cells += [row["draft_m"] or "", " | ".join(row["order"] or ())]
            lines.append(",".join(map(str, [*cells, "Cancelled" * row["cancelled"], "main,0,180"])))
        self.port.write("bookings.csv", "\n".join(lines))
        self.note(what, [(call.tag, call.ship, *row.values()) for call, row in rows])

    # The planner.

    def send(self, method, route, call, body, entries):
        self.note(method, route, call.tag, call.id, entries)
        self.service.call(method, f"/{route}/{quote(call.id)}", body)
        self.state[call.tag]["values"]["cancelled"] = entries.get("cancelled", self.is_off(call))
        call.hour = entries.get("time", call.hour)
        for name, value in entries.items():
            call.entries[name] = Entry(value, dict(call.known), call.hour)

    def edit(self):
        if calls := self.coming():
            call = self.dice.choice(calls)
            name, value = self.dice.choice(
                [
                    ("draft_m", self.dice.choice([12.5, 14.0, TOO_DEEP_M])),
                    ("time", self.ahead(1, 28) + 0.5),
                    ("time", int(call.hour) + 2.5),
                    ("time", int(self.now_h) - 10),
                    ("cancelled", not self.is_off(call)),
                ]
            )
            body = {name: self.port.when(value) if name == "time" else value}
            self.send("PATCH", "bookings", call, body, {name: value})

    def order(self):
        if calls := [c for c in self.coming() if not self.is_off(c)]:
            tugs = sorted(self.dice.sample(TUGS, self.dice.choice([1, 3, 4, 5])))
            self.send("PUT", "orders", self.dice.choice(calls), {"either": tugs}, {"order": tugs})

    def withdraw(self):
        if calls := [call for call in self.coming() if "order" in call.entries]:
            call = self.dice.choice(calls)
            self.note("withdraw order", call.tag)
            self.service.call("DELETE", f"/orders/{quote(call.id)}", expect=204)
            del call.entries["order"]

    def enter(self):
        call, hour = Call(f"K{len(self.calls)}", "Extra", None), self.ahead(-5, 20)
        body = self.port.new_booking(hour, vessel=call.ship, terminal=call.tag, draft_m=12.5)
        call.id = self.service.call("POST", "/bookings", body, 201)["id"]
        call.entries = {"time": Entry(hour, {}, hour), "draft_m": Entry(12.5, {}, hour)}
        self.calls.append(call)
        self.note("enter", call.tag, hour)

    def outage(self):
        if self.outages and self.dice.random() < 0.2:
            number, outage = self.outages.popitem()
            self.service.call("DELETE", f"/outages/{number}", expect=204)
            self.note("back in service", outage)
            return
        tug, start = self.dice.choice(TUGS), self.ahead(2, 6)
        end = start + self.dice.choice([6, 30])
        body = {"tug": tug, "start": self.port.when(start), "end": self.port.when(end)}
        if any(t == tug and s <= start and end <= e for t, s, e in self.outages.values()):
            self.service.call("POST", "/outages", body, 409)
            return
        self.outages[self.service.call("POST", "/outages", body, 201)["id"]] = tug, start, end
        self.note("outage", tug, start, end)

    def restart(self):
        self.note("restart")
        expire(self.service.served)
        self.service.restart()

    # The two invariants.

    def hour_of(self, time):
        return (datetime.fromisoformat(time) - self.port.hour) / timedelta(hours=1)

    def check(self):
        assert self.service.get("")["last_error"] is None
        states = self.service.get("/bookings")["items"]
        self.state = {each["values"]["terminal"]: each for each in states}
        self.run = self.service.get("/runs/latest")
        self.alerts = self.service.rows(tables.alerts, closed_at=None)
        notices = self.service.rows(tables.notices)
        self.news = [row for row in notices if row.id > self.told]
        self.told = max([self.told, *(row.id for row in notices)])
        for call in self.calls:
            self.check_entries(call)
        self.check_outages()
        self.check_shortfalls()

    def names(self, call, *words):
        """Whether an open alert is about this call, and has one of these words."""
        return any(
            call.id in (row.movement_id, row.message.split()[0].rstrip(":"))
            and any(word in row.message for word in words)
            for row in self.alerts
        )

    def check_entries(self, call):
        state = self.state.get(call.tag)
        hours = [entry.value for name, entry in call.entries.items() if name == "time"]
        hours += [call.truth["time"], call.hour] if call.truth else []
        is_brought_forward = call.truth and hours[0] == call.hour != call.known["time"]
        if (
            max(hours[:1] if is_brought_forward else hours) <= self.now_h
            and call.checked_h == call.hour
        ):
            return
        if state is None:
            if call.entries and call.hour > self.now_h and not self.is_called_off(call):
                assert self.names(call, "no longer in the list"), f"{call} vanished unsaid"
                self.checked.add("vanished")
            return
        values = state["values"]
        shown = {"time": self.hour_of(values["time"]), "cancelled": values["cancelled"]}
        order = values.get("order", {}).get("ordered_tugs")
        shown |= {"draft_m": values.get("draft_m"), "order": order and order.split(" | ")}
        assert not call.entries or state["id"] == call.id, f"{call} is now {state['id']}"
        was_h, call.id = call.checked_h, state["id"]
        call.hour = call.checked_h = shown["time"]
        for name, value in shown.items():
            self.check_field(call, name, value)
        if (
            call.hour < self.now_h - 2 < self.now_h < was_h
            and not shown["cancelled"]
            and (call.entries or was_h < math.inf)
        ):
            assert self.names(call, "has passed"), f"{call} went into the past unsaid"
            self.checked.add("backdated")

    def is_called_off(self, call):
        cancelled = call.entries.get("cancelled")
        return cancelled and cancelled.value and "order" not in call.entries

    def check_field(self, call, name, shown):
        entry, listed = call.entries.get(name), call.known.get(name)
        if entry and listed == entry.value:
            entry.taken_up = True
            if entry.value is False and not entry.was.get(name):
                del call.entries[name]  # it only took back a cancellation
        elif entry and entry.taken_up and listed not in (None, entry.was.get(name), False):
            entry = None  # the list has made it its own, and moved on
            del call.entries[name]
        if entry is None:
            assert (shown or None) == (listed or None), f"{call} has another's {name}, {shown}"
        elif shown != entry.value:
            watched = "time" if name == "cancelled" and entry.value else name
            has_changed = call.known[watched] not in (None, entry.was[watched]) or entry.taken_up
            assert has_changed, f"{call} lost its {name}, though the list says the same"
            assert self.names(call, "as set by"), f"{call} lost its {name} unsaid"
            self.checked.add("overruled")
        else:
            self.checked.add(f"held {name}")

    def check_outages(self):
        assert {each["id"] for each in self.service.get("/outages")["items"]} == set(self.outages)
        for tug in self.run["plan"]["tugs"]:
            for job in tug["jobs"]:
                hour = self.hour_of(job["swing_at"])
                assert hour < self.now_h + 1 or not self.is_out(tug["name"], hour), job

    def is_out(self, tug, hour):
        return any(
            tug == each and start <= hour < end for each, start, end in self.outages.values()
        )

    def check_shortfalls(self):
        movements = {each["id"]: each for each in self.run["movements"]}
        for call in self.coming():
            values = self.state[call.tag]["values"]
            kinds = {r.kind for r in self.alerts if r.movement_id == call.id and not r.easing_since}
            if values["cancelled"] or call.hour > self.now_h + HORIZON_H:
                continue
            movement = movements[call.id]
            assert self.hour_of(movement["booked_time"]) == call.hour
            assert movement["draft_m"] == values.get("draft_m", 13.5)
            reasons = {
                "gale": {int(call.hour), int(call.hour) + 1} <= self.gales,
                "too deep": values.get("draft_m") == TOO_DEEP_M,
                "no tugs": sum(not self.is_out(tug, call.hour) for tug in TUGS) < 2,
                "inadequate": movement["status"] in ("inadequate", "not_assessed"),
            }
            for reason in (reason for reason, holds in reasons.items() if holds):
                assert kinds & {"inadequate", "not_assessed"}, f"{call}: {reason}, and no alert"
                self.checked.add(reason)


@pytest.mark.parametrize("seed", SEEDS)
def test_entries_hold_and_shortfalls_are_alerted_all_week(service, seed):
    week = Week(service, seed)
    try:
        week.live()
    finally:
        print(*week.diary, *(row.message for row in week.alerts), week.checked, sep="\n")
    assert len(week.checked) >= 4
