"""The names of ships and basins, as the order writes them."""

from tugcast.planning.results import Listed, Run


def ship_name(listed: Listed) -> str:
    """The ship's name, or words saying that the list gave none."""
    return listed.vessel or "Ship not named"


def named(listed: Listed) -> str:
    """The ship's name, with the movement's id in brackets."""
    return f"{ship_name(listed)} ({listed.id})"


def basin_name(run: Run, basin: str | None) -> str:
    """The basin's name, else its id, else words saying that it is not known."""
    names = {each["id"]: each["name"] for each in run.settings["basin"]}
    return names.get(basin) or basin or "Not known"
