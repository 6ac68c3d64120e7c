"""The names of ships and basins, as the order writes them."""

from tugcast.planning.results import Listed, Run


def ship_name(listed: Listed) -> str:
    return listed.vessel or "Ship not named"


def named(listed: Listed) -> str:
    return f"{ship_name(listed)} ({listed.id})"


def basin_name(run: Run, basin: str | None) -> str:
    names = {each["id"]: each["name"] for each in run.settings["basin"]}
    return names.get(basin) or basin or "Not known"
