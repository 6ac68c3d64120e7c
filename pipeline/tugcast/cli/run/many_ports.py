"""`tugcast run` on other processes: several ports, or one on a cluster."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from tugcast.cli.run.brief import print_run
from tugcast.cli.terminal import Answer, console, new_table, print_heading, progress_bar, show
from tugcast.errors import InputError
from tugcast.executors import Failure, Workers
from tugcast.planning.results import Run
from tugcast.port.loading import port_id, read_settings, runs_folder
from tugcast.run import Cycle, run_cycle


@dataclass(frozen=True)
class _Job:
    """One port's cycle. Its paths are absolute, since a worker has its own working folder."""

    port_file: Path
    at: datetime
    out: Path
    fetch: bool


def run_ports(
    port_files: Sequence[Path],
    at: datetime,
    out: Path | None,
    workers: Workers,
    *,
    fetch: bool,
    as_json: bool,
    verbose: bool,
) -> None:
    """Run every port on the workers and print each, then exit 2 if any failed."""
    outcomes: dict[int, Cycle | Failure] = {}
    jobs: dict[int, _Job] = {}
    for number, port_file in enumerate(port_files):
        try:
            folder = _own_folder(port_file, out, list(jobs.values()), alone=len(port_files) == 1)
            jobs[number] = _Job(port_file.absolute(), at, folder, fetch)
        except InputError as error:
            outcomes[number] = Failure(str(error))
    with progress_bar() as progress:
        progress("Ports", len(outcomes), len(port_files))
        for position, outcome in workers.each(_run_job, list(jobs.values())):
            outcomes[list(jobs)[position]] = outcome
            progress("Ports", len(outcomes), len(port_files))

    ports = [_answer(port_file, outcomes[n]) for n, port_file in enumerate(port_files)]
    errors = [port["error"] for port in ports if port["error"]]
    if len(ports) == 1:
        if errors:
            raise InputError(errors[0])
        show(
            ports[0]["run"],
            lambda run: print_run(
                Run.model_validate(run), Path(ports[0]["folder"]), verbose=verbose
            ),
            as_json,
        )
        return
    show({"ports": ports}, lambda answer: _print_ports(answer, verbose), as_json)
    if errors:
        raise InputError("\n".join([f"{len(errors)} of {len(ports)} ports were not run.", *errors]))


def _own_folder(port_file: Path, out: Path | None, others: list[_Job], *, alone: bool) -> Path:
    """The folder for one port's runs, which no other port may have.

    Ports that shared one would each take the other's run for their last.
    """
    name = port_id(read_settings(port_file))
    folder = runs_folder(port_file) if out is None else out if alone else out / name
    if twin := next((job for job in others if job.out.resolve() == folder.resolve()), None):
        remedy = "Set port.id in one." if out else "Give --out, under which each gets its own."
        if twin.port_file.resolve() == port_file.resolve():
            raise InputError(f"{port_file}: it is named twice, and runs once. Name it once.")
        raise InputError(f"{port_file}: it would share {folder} with {twin.port_file}. {remedy}")
    return folder.absolute()


def _run_job(job: _Job) -> Cycle:
    if not job.port_file.is_file():
        raise InputError(
            f"{job.port_file}: a worker cannot see it. Give every worker the same files at the "
            "same paths."
        )
    return run_cycle(job.port_file, at=job.at, out=job.out, fetch=job.fetch)


def _answer(port_file: Path, outcome: Cycle | Failure) -> Answer:
    answer = {"file": str(port_file), "folder": None, "error": None, "run": None}
    if isinstance(outcome, Cycle):
        return answer | {"folder": str(outcome.folder), "run": outcome.result}
    named = str(port_file) in outcome.message
    return answer | {"error": outcome.message if named else f"{port_file}: {outcome.message}"}


def _print_ports(answer: Answer, verbose: bool) -> None:
    counted = ("Movements", "Not adequate", "Alerts")
    table = new_table("Port", *counted, right=counted)
    for port in answer["ports"]:
        if not (run := port["run"]):
            table.add_row(port["file"], "NOT RUN", style="bold red")
            continue
        print_heading(f"== {run['port']} ==")
        print_run(Run.model_validate(run), Path(port["folder"]), verbose=verbose)
        wanting = sum(movement["status"] != "adequate" for movement in run["movements"])
        table.add_row(run["port"], *map(str, (len(run["movements"]), wanting, len(run["alerts"]))))
    print_heading("All ports")
    console.print(table)
