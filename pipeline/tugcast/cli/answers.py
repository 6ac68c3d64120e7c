"""The answers of `swing`, `sample`, `check` and `init` in the terminal."""

import math

from tugcast.cli.terminal import (
    Answer,
    console,
    new_table,
    print_assumptions,
    print_heading,
    print_list,
    print_skipped,
)
from tugcast.wording import counted


def print_swing(answer: Answer) -> None:
    """Print the answer of `tugcast swing`."""
    console.print(
        f"{answer['vessel']}: a swing of {answer['duration_s'] / 60:.1f} min "
        f"in a design wind of {answer['design_wind_kn']:.1f} kn\n",
        style="bold",
    )
    if answer["too_shallow"]:
        console.print("Inadequate: the water is too shallow for this draft.", style="bold red")
        return

    columns = {
        "Turned": "turned_deg",
        "Seconds": "seconds",
        "Heading": "heading_deg",
        "Fore to port": "fore_y_t",
        "Aft to port": "aft_y_t",
        "Fore pull": "fore_pull_t",
        "Aft pull": "aft_pull_t",
    }
    steps = new_table(*columns, right=list(columns))
    for step in answer["steps"]:
        steps.add_row(*(f"{step[key]:z.1f}" for key in columns.values()))
    console.print(steps)

    ends = (answer["fore"], answer["aft"])
    fore, aft = (end["peak"] for end in ends)
    peaks = new_table("Tonnes-force", "Fore", "Aft", right=("Fore", "Aft"))
    for label, group in (("Peak pull", "split_t"), ("Greatest force", "by_direction_t")):
        totals = [f"{peak['pull_t']:.1f}" for peak in (fore, aft) if group == "split_t"]
        peaks.add_row(label, *totals, style="bold")
        for part in fore[group]:
            peaks.add_row(
                f"  {part.replace('_', ' ')}", *(f"{p[group][part]:z.1f}" for p in (fore, aft))
            )
    peaks.add_row("Heading at the peak", *(f"{peak['heading_deg']:.0f}" for peak in (fore, aft)))
    peaks.add_row("Push/pull reversal", *("yes" if end["reversal"] else "no" for end in ends))
    peaks.add_row(
        "Required, with margin", *(f"{e['required_pull_t']:.1f}" for e in ends), style="bold"
    )
    console.print()
    console.print(peaks)
    print_list("Assumptions and estimates", answer["assumptions"])
    print_list("Warnings", answer["warnings"], "yellow")
    if rehearsal := answer.get("rehearsal"):
        _print_rehearsal(rehearsal)
    console.print(f"\n{answer['basis']} {answer['disclaimer']}")


def _print_rehearsal(rehearsal: Answer) -> None:
    print_heading("Rehearsal")
    console.print(rehearsal["text"], style="" if rehearsal["result"] == "completes" else "bold red")
    for name in ("fore", "aft"):
        end = rehearsal[name]
        pulls = " + ".join(f"{tug['pull_t']:g}" for tug in end["tugs"])
        used = f"{pulls} t, of which up to {end['peak_use']:.0%} is used" if pulls else "no tug"
        console.print(f"{name.title()}: {used}.")
    print_list("Warnings of the rehearsal", rehearsal["warnings"], "yellow")
    if failures := rehearsal["failures"]:
        print_list("If one fails", (failure["text"] for failure in failures))
        console.print(rehearsal["failures_depend_on"])
    print_list("Assumptions of the rehearsal", rehearsal["assumptions"])


def print_sample(answer: Answer) -> None:
    """Print the answer of `tugcast sample`."""
    if "level_m" in answer:
        console.print(f"{answer['level_m']:.2f} m above the file's datum")
    else:
        way = "from" if "from_deg" in answer else "to"
        gust = f", gusts {answer['gust_ms']:.1f} m/s" if answer.get("gust_ms") else ""
        console.print(
            f"{answer['speed_kn']:.2f} kn {way} {answer[f'{way}_deg']:03.0f} deg "
            f"(east {answer['east_ms']:.3f} m/s, north {answer['north_ms']:.3f} m/s{gust})"
        )
    members = f", the first of {answer['members']} members" if answer["members"] > 1 else ""
    console.print(
        f"Read from {', '.join(answer['variables'])}{members}: {'; '.join(answer['recognised'])}"
    )
    print_list("Assumptions", answer["assumptions"])
    print_list("Warnings", answer["warnings"], "yellow")


def print_check(answer: Answer) -> None:
    """Print the answer of `tugcast check`."""
    console.print(f"{answer['port']} ({answer['timezone']}), as of {answer['at']}", style="bold")
    print_list("Problems", answer["problems"], "red")
    if not answer["problems"]:
        print_heading("No problems")
    print_list("Warnings", answer["warnings"], "yellow")
    if text := unread_text(answer["paste"], answer["unread"]):
        console.print(text, soft_wrap=True)
    tugs = ", ".join(
        f"{tug['name']} {tug['bollard_pull_t']:g} t"
        + (" (estimated)" if tug["pull_is_estimate"] else "")
        + (f" at {tug['notice_h']:g} h notice" if tug["notice_h"] else "")
        + (f" {tug['working_hours']}" if tug["working_hours"] else "")
        + (f" for {tug['max_work_h']:g} h in 24" if tug["max_work_h"] else "")
        + (f" with {tug['min_break_h']:g} h of rest" if tug["min_break_h"] else "")
        for tug in answer["tugs"]
    )
    console.print(f"\nShips in the register: {len(answer['vessels'])}\nTugs: {tugs}\n")
    if renamed := [
        f"{field} = {name}" for field, name in answer["columns"].items() if field != name
    ]:
        console.print(f"Columns of the bookings: {'; '.join(renamed)}\n")
    _print_movements(answer)

    for basin in answer["basins"]:
        lines = []
        for quantity, cover in basin["coverage"].items():
            percent = math.floor(100 * cover["covered_share"])
            summary = f"{quantity.title()}: {percent}% of start times."
            lines.append("\n".join([summary, *map(_source, cover["sources"]), *cover["gaps"]]))
        said = {*answer["problems"], *answer["warnings"]}
        assumed = [text for text in basin["assumptions"] if text not in said]
        print_list(f"Forecasts at basin {basin['id']}", lines + assumed)
    print_list("Anemometers", map(_anemometer, answer["anemometers"]))
    print_heading("Method")
    console.print(answer["basis"])


def _print_movements(answer: Answer) -> None:
    movements = sorted([*answer["bookings"], *answer["berthings"]], key=lambda each: each["time"])
    table = new_table("Id", "Ship", "Time", "Basin", "Swing", "Draft")
    for each in movements:
        time = (
            _minute(each["time"]) if each["time_confirmed"] else f"{each['booked_time'][:10]} TBC"
        )
        swing = "none"
        if "basin" in each:
            way = each["direction"] or "either way"
            swing = f"{each['angle_deg']:g} {way} from {each['start_heading_deg']:03.0f}"
        basin, draft = each.get("basin", ""), f"{each['draft_m']:g} m"
        table.add_row(each["id"], each["vessel"], time, basin, swing, draft)
    console.print(table if movements else "No usable bookings.")
    listed = {each["id"] for each in movements}
    print_skipped([each for each in answer["skipped"] if each["id"] not in listed])
    print_assumptions(movements)


def unread_text(paste: str, unread: list[Answer]) -> str:
    """Show the columns that are not read, with the lines to paste for those that may matter."""
    parts = []
    if paste:
        parts.append(
            f"\nCheck each guess by its values, and paste this into the port file:\n\n{paste}"
        )
    if others := [column for column in unread if not column["reason"]]:
        parts.append("\nOther columns, which seem to need no line")
        parts += (
            f"- {c['table']}, {c['column']}: {' | '.join(c['samples']) or 'blank'}" for c in others
        )
    return "\n".join(parts)


def _anemometer(sensor: Answer) -> str:
    facts = [f"{counted(sensor['readings'], 'reading')} in {counted(sensor['files'], 'file')}"]
    if sensor["readings"]:
        facts.append(f"{_minute(sensor['first'])} to {_minute(sensor['last'])}")
        facts.append("with gusts" if sensor["has_gusts"] else "no gusts")
    return f"{sensor['name']}: {'; '.join([*facts, *sensor['notes']])}."


def _source(source: Answer) -> str:
    facts = [", ".join(source["variables"]), *source["recognised"]]
    if source["cell_m"]:
        facts.append(f"cells of {source['cell_m']:,} m")
    if source["members"] > 1:
        facts.append(f"{source['members']} members")
    facts.append(f"{_minute(source['first'])} to {_minute(source['last'])}")
    return f"{source['name']}: {'; '.join(facts)}."


def _minute(time: str | None) -> str:
    return (time or "")[:16].replace("T", " ")


def print_fetched(answer: Answer) -> None:
    """Print the answer of `tugcast fetch`."""
    table = new_table("Forecast", "Run", "Age", "Reaches", "State", right=("Age",))
    for each in answer["forecasts"]:
        state = "fetched" if each["new"] else "last complete" if each["problems"] else "up to date"
        if not each["usable"]:
            state = "TOO OLD" if each["issued_at"] else "NONE"
        table.add_row(
            each["name"],
            _minute(each["issued_at"]),
            "" if each["age_h"] is None else f"{each['age_h']:.0f} h",
            _minute(each["until"]),
            state if each["needed"] else "not needed",
        )
    console.print(table if table.row_count else "No [[forecast]] in this port has a provider.")
    print_list("Problems", (p for each in answer["forecasts"] for p in each["problems"]), "red")
    print_list("Credits", dict.fromkeys(filter(None, (f["credit"] for f in answer["forecasts"]))))


def print_new_port(answer: Answer) -> None:
    """Print the files that `tugcast init` wrote, and what to do next."""
    print_list("Written", answer["files"])
    advice, command = "Its ships, tugs and bookings are examples. Try them or edit them", "run"
    if answer["live"]:
        console.print(
            "\nIts forecasts come from Open-Meteo, whose free service is for non-commercial use "
            "only. port.toml says what a working port needs."
        )
    elif answer["invented"]:
        console.print("\nIts wind, tides and streams are invented, and end in a week.")
    else:
        console.print("\nTo try Tugcast with no forecast of your own, use init --offline.")
        advice = "Edit these, put wind and current files in 'forecasts' beside them"
        command = "check"
    console.print(f"\n{advice}, then:")
    console.print(f"  tugcast {command} {answer['files'][0]}", soft_wrap=True)
