"""`audit`, `replay`, `backup` and `worker`: trusting the project, and running it for a team."""

import datetime as dt
import math
from contextlib import nullcontext
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from engine.errors import InputError
from store.tabular import Column, Table
from store.text import counted
from tui.cli import output, progress, session
from tui.cli.options import AsCsv, AsJson, OnlyInstance, RunId, examples

if TYPE_CHECKING:
    from store.audit.entries import EntryFilter

commands = typer.Typer()

_LATEST_ENTRIES = 50
_MOST_PROBLEMS = 100


@commands.command(
    epilog=examples(
        "milkrun audit --since 2026-03-01 --kind day_revised",
        "milkrun audit --customer 47 --date 2026-03-02",
        "milkrun audit --csv > audit.csv",
        "milkrun audit --verify",
        "milkrun audit --verify --head 3f9a1c0b7d2e4a56",
    )
)
def audit(
    verify: Annotated[
        bool, typer.Option("--verify", help="Check that nothing was altered; print the head hash.")
    ] = False,
    head: Annotated[
        str | None,
        typer.Option(metavar="HASH", help="Verify, and require this earlier head in the chain."),
    ] = None,
    customer: Annotated[
        str | None,
        typer.Option(metavar="ID", help="Say which truck served this customer, and who decided."),
    ] = None,
    date: Annotated[
        str | None, typer.Option("--date", metavar="DATE", help="Only this date, as 2026-03-02.")
    ] = None,
    since: Annotated[
        str | None, typer.Option("--since", metavar="DATE", help="From this date on.")
    ] = None,
    until: Annotated[
        str | None, typer.Option("--until", metavar="DATE", help="Up to and including this date.")
    ] = None,
    user: Annotated[str | None, typer.Option(metavar="NAME", help="Only this user.")] = None,
    instance: OnlyInstance = None,
    kind: Annotated[
        str | None, typer.Option(metavar="KIND", help="Only this kind, such as run_queued.")
    ] = None,
    limit: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="The latest N.  [default: 50; JSON and CSV: all]"),
    ] = None,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """List who changed what and when, or check that nothing was altered."""
    output.one_format(json=as_json, csv=as_csv)
    of_entries = {"since": since, "until": until, "user": user, "kind": kind, "limit": limit}
    if verify or head is not None:
        others = {"customer": customer, "date": date, "instance": instance, "csv": as_csv or None}
        _refuse("--verify", of_entries | others)
        _verify(head, as_json)
    elif customer is not None:
        _refuse("--customer", of_entries)
        _show_deliveries(customer, date, instance, as_json, as_csv)
    else:
        from store.audit.entries import EntryFilter, kind_named

        if date is not None:
            _refuse("--date", {"since": since, "until": until})
            since = until = date
        where = EntryFilter(
            since=_date(since),
            until=_date(until),
            user=user,
            instance=instance,
            kind=None if kind is None else kind_named(kind),
        )
        _show_entries(where, limit, as_json, as_csv)


def _date(text: str | None) -> dt.date | None:
    from store.days.report import day_named

    return None if text is None else day_named(text)


def _refuse(flag: str, others: dict[str, Any]) -> None:
    if given := [f"--{name}" for name, value in others.items() if value is not None]:
        raise InputError(f"{flag} does not go with {' or '.join(given)}.")


def _verify(head: str | None, as_json: bool) -> None:
    from store.audit.verify import verify
    from store.project import open_project

    # A project that has vanished must not pass as a new, empty one.
    with open_project(session.project_path(), create=False) as project:  # noqa: SIM117
        with progress.bar("Checking") as bar:
            verdict = verify(project, head, bar.update)
    output.warn_all(verdict.warnings)
    if as_json:
        output.show_json({"ok": verdict.ok} | asdict(verdict))
    else:
        output.say("\n".join(verdict.lines(_MOST_PROBLEMS)))
    if not verdict.ok:
        raise typer.Exit(1)


def _show_deliveries(
    customer: str, date: str | None, instance: str | None, as_json: bool, as_csv: bool
) -> None:
    from store.audit.question import who_served

    with session.project() as project:
        answer = who_served(project, customer, _date(date), instance)
    if as_json or as_csv:
        output.show_table(answer.table(), as_json, as_csv)
    else:
        output.say(answer.text)


def _show_entries(where: "EntryFilter", limit: int | None, as_json: bool, as_csv: bool) -> None:
    from store.audit import entries

    cut = limit is None and not (as_json or as_csv)
    with session.project() as project:
        found = entries.list_entries(project, where, limit=_LATEST_ENTRIES if cut else limit)[::-1]
        total = entries.count_entries(project, where)
    if as_json:
        output.show_json_list(map(entries.entry_to_data, found))
    elif as_csv:
        output.show_table(entries.entries_table(found), as_csv=True)
    else:
        titles = ("Time", "User", "From", "Kind", "What")
        columns = [Column("id", "Entry", "d"), *(Column(title, title) for title in titles)]
        rows = [(e.id, e.time, e.user, e.ssh_client, e.kind, e.summary) for e in found]
        output.show_table(Table(columns, rows).without_blanks(), empty="No entries match.")
        if cut and total > len(found):
            output.note(f"These are the latest {len(found)} of {total:,}. --limit shows more.")


@commands.command(epilog=examples("milkrun replay 41"))
def replay(run: RunId, as_json: AsJson = False) -> None:
    """Solve a run again, and say whether the plan is identical.

    A run that was limited by time takes the same steps again. Exit status 1: the plan differs.
    """
    from store.identity import program_version
    from store.replay import replay_run

    with (
        session.project() as project,
        progress.bar("Replaying") as bar,
        progress.interruptible() as should_stop,
    ):
        result = replay_run(project, run, bar.solving, should_stop)
    if as_json:
        output.show_json(
            {
                "id": run,
                "identical": result.identical,
                "expected_length": result.stored.expected_length,
                "replayed_expected_length": result.again.expected_length,
                "program_version": result.run.program_version,
                "replayed_program_version": program_version(),
            }
        )
    else:
        output.say(result.summary)
    if not result.identical:
        raise typer.Exit(1)


@commands.command(epilog=examples("milkrun backup north-copy.db"))
def backup(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Where the copy goes.")],
    force: Annotated[bool, typer.Option("--force", help="Replace FILE if it exists.")] = False,
    as_json: AsJson = False,
) -> None:
    """Make a consistent copy of the project, even while it is in use.

    The copy is a project itself: open it with --project, or copy it back to restore it.
    """
    from store.backup import copy_project
    from store.project import open_project

    with open_project(session.project_path(), create=False) as project:
        copy = copy_project(project.path, file, overwrite=force)
    if as_json:
        output.show_json({"file": copy.path, "bytes": copy.size, "head": copy.head})
    else:
        output.say(f"Copied the project to {file} ({copy.size / 1e6:,.1f} MB).")
        output.say(f"Head hash: {copy.head}")


@commands.command(
    epilog=examples(
        "milkrun worker", "milkrun worker --stay", "milkrun worker --dask tcp://scheduler:8786"
    )
)
def worker(
    stay: Annotated[
        bool, typer.Option("--stay", help="Wait for more runs, as a service does.")
    ] = False,
    dask: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Solve on this Dask scheduler's workers.")
    ] = None,
) -> None:
    """Solve the queued runs, and exit when none is left.

    Workers start by themselves, so this is only needed for a service or a cluster.
    """
    from store.jobs.cluster import cluster_solver
    from store.jobs.worker import stop_on_signals, work
    from store.runs import get_run

    def announce(run_id: int) -> None:
        run = get_run(project, run_id)
        output.note(f"Run {run.id} {run.status}" + (f": {run.error}" if run.error else "."))

    with (
        session.project() as project,
        nullcontext() if dask is None else cluster_solver(dask) as solver,
        stop_on_signals() as stop,
    ):
        if solver is not None:
            output.note(f"The cluster has {counted(solver.cores(), 'thread')}.")
        idle_seconds = math.inf if stay else 0.0
        ended = work(project, idle_seconds=idle_seconds, solver=solver, stop=stop, on_end=announce)
    output.note(f"This worker ended {counted(ended, 'run')}.")
