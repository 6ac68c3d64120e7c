"""How one movement's answer changed from run to run."""

from collections.abc import Sequence
from datetime import tzinfo
from typing import Any

from sqlalchemy import Row

from tugcast.publish.charts.svg import tag
from tugcast.service.web.charts.hourly import Panel
from tugcast.service.web.charts.plot import Plot

_MOST_LABELS = 4


def turning_points(answers: Sequence[Row[Any]]) -> list[Row[Any]]:
    """The first answer, the last, and each that differs in time, status or tugs. Newest first."""

    def gist(answer: Row[Any]) -> object:
        return answer.booked_time, answer.status, answer.tug_count

    return [
        answer
        for n, answer in enumerate(answers)
        if n in (0, len(answers) - 1) or gist(answer) != gist(answers[n - 1])
    ][::-1]


def history_panel(answers: Sequence[Row[Any]], zone: tzinfo) -> Panel | None:
    """A chart of the required pull in each run. None with fewer than two runs."""
    if len(answers) < 2:
        return None
    pulls_t = [answer.required_pull_t for answer in answers]
    plot, width = Plot(96, pulls_t), 100 / len(answers)
    xs = [(n + 0.5) * width for n in range(len(answers))]
    plot.gaps([n * width for n in range(len(answers) + 1)], pulls_t)
    plot.line(xs, pulls_t, "wind")
    every = -(-len(answers) // _MOST_LABELS)
    for n, (x, answer) in enumerate(zip(xs, answers, strict=True)):
        if answer.required_pull_t is not None:
            plot.mark(x, plot.y(answer.required_pull_t), tag("circle", r=2.5), "dot")
        if n % every == every // 2:
            plot.label(x, f"{answer.issued_at.astimezone(zone):%a %H:%M}")
    keys = [("unknown", "no figure")] if None in pulls_t else []
    return Panel("Required pull in each run, t", plot.svg("The table below has the figures."), keys)
