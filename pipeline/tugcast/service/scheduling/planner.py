"""What a port's worker does. It keeps the last plan, so that an edit redoes only what it touches.

Nothing is kept here alone: a new planner gives the same runs from the files and the store. Only the
worker imports this, since the NetCDF library is not safe among the server's threads.
"""

import gzip
import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from tugcast.errors import InputError
from tugcast.planning.results import InputFile, Run
from tugcast.planning.state.plan import Plan, apply
from tugcast.port.bookings.amendments import Amendments
from tugcast.port.loading import PortFiles, read_port_files
from tugcast.publish.record.chart_data import movement_details
from tugcast.publish.record.movement import assess
from tugcast.publish.record.run import with_answers
from tugcast.publish.run_folder import publish
from tugcast.run import Worked, replan, work_cycle, worked_from
from tugcast.service.file_watcher import Marks, marks_of
from tugcast.service.orders.finished import with_closings
from tugcast.service.review import review_of
from tugcast.service.scheduling.apart import Failed, own_fault
from tugcast.service.scheduling.messages import Done, Early, Question, Task

_Answer = TypeVar("_Answer")
# With more movements changed than this, the run itself is hardly later.
_MOST_EARLY = 5


@dataclass(frozen=True)
class _Last:
    plan: Plan
    run: Run
    document: bytes


class Planner:
    """Works one port's cycles, one at a time. Another thread may ask questions meanwhile."""

    def __init__(self) -> None:
        self._last: _Last | None = None
        self._files: tuple[Marks, PortFiles] | None = None

    def work(self, task: Task, on_early: Callable[[Early], None]) -> Done | Failed | None:
        """Run a cycle. None if its files changed under it, or it cannot keep the weather."""
        try:
            worked = self._rework(task, on_early) if task.keeps_weather else self._work(task)
            return None if worked is None or _is_overtaken(task) else self._publish(worked, task)
        except InputError as error:
            return None if _is_overtaken(task) else Failed(str(error))
        except Exception as error:  # noqa: BLE001
            return own_fault(error)

    def look_ahead(self) -> None:
        """Plan once more from the last run's teams, which the next edit then finds worked."""
        if last := self._last:
            apply(last.plan, last.plan.port, last.plan.horizon.at_s, last.run)

    def ask(self, question: Question[_Answer]) -> _Answer | None:
        """Put a question to the last plan and its run. None before the first cycle."""
        last = self._last
        return question(last.plan, last.run) if last else None

    def _previous(self, task: Task) -> Run | None:
        if self._last and self._last.document == task.previous:
            return self._last.run
        return Run.model_validate_json(gzip.decompress(task.previous)) if task.previous else None

    def _work(self, task: Task) -> Worked:
        return work_cycle(
            task.port_file,
            None,
            task.out,
            self._previous(task),
            fetch=False,
            amendments=task.amendments,
            only=task.settled,
            gathered=task.gathered,
        )

    def _rework(self, task: Task, on_early: Callable[[Early], None]) -> Worked | None:
        last = self._last
        if last is None or last.document != task.previous:
            return None
        if self._files is None or self._files[0] != task.settled:
            self._files = task.settled, read_port_files(task.port_file)
        plan = replan(last.plan, self._files[1], task.amendments, last.run)
        if plan is None:
            return None
        if 0 < len(edited := _edited(last.plan, plan)) <= _MOST_EARLY:
            on_early(_early(plan, edited, last.run, task.amendments))
        return worked_from(plan, last.run, last.run.anemometers)

    def _publish(self, worked: Worked, task: Task) -> Done:
        checksum = hashlib.sha256(repr(task.amendments).encode()).hexdigest()
        stored = InputFile(path="store", sha256=checksum, of="amendments")
        review = review_of(worked.port, task.amendments, worked.run)
        alerts, inputs = review.with_findings(worked.run.alerts), [*worked.run.inputs, stored]
        run = worked.run.model_copy(update={"inputs": inputs, "alerts": alerts})
        run = with_closings(run, task.amendments)
        details = gzip.compress(worked.details().model_dump_json().encode(), 3)
        folder = publish(run, worked.order.movements, worked.horizon.starts_s, task.out)
        document = gzip.compress(run.model_dump_json().encode(), 5)
        self._last = _Last(worked.order.plan, run, document)
        forecasts = None if task.keeps_weather else worked.forecasts
        return Done(folder.name, document, details, forecasts, review)


def _is_overtaken(task: Task) -> bool:
    return task.recheck and marks_of(task.settled) != task.settled


def _edited(before: Plan, after: Plan) -> list[str]:
    """Name the movements that are new, or whose booking or order has changed."""
    return [
        name
        for name, worked in after.movements.items()
        if name not in before.movements
        or worked.listed != before.movements[name].listed
        or worked.needs is not before.movements[name].needs
    ]


def _early(plan: Plan, edited: list[str], last: Run, amendments: Amendments) -> Early:
    """Answer for some movements as the run will."""
    assessed = {name: assess(plan, name) for name in edited}
    run = with_answers(last, plan, (each.movement for each in assessed.values()))
    run = with_closings(run, amendments)
    return Early(
        {each.id: each for each in run.all_movements if each.id in assessed},
        {name: movement_details(each, plan.horizon) for name, each in assessed.items()},
    )
