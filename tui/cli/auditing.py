"""`audit`: who changed what, and whether the record is intact."""

import datetime as dt
from typing import TYPE_CHECKING, Annotated, Any

import typer

from engine.errors import InputError
from store.text.tabular import Column, Table
from tui.cli import output, progress, session
from tui.cli.options import AsCsv, AsJson, OnlyInstance, examples

if TYPE_CHECKING:
    from store.history.entries import EntryFilter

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
        typer.Option(
            metavar="ID", help="Say who served this customer, by id or name, and who decided."
        ),
    ] = None,
    order: Annotated[
        str | None, typer.Option(metavar="NUMBER", help="Say what became of this order.")
    ] = None,
    date: Annotated[
        str | None,
        typer.Option("--date", metavar="DATE", help="Only this date: 2026-03-02, or tuesday."),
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
        typer.Option(
            metavar="N", min=0, help=f"The latest N; 0 is all. A table has {_LATEST_ENTRIES}."
        ),
    ] = None,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """List who changed what and when, or check that nothing was altered."""
    output.one_format(json=as_json, csv=as_csv)
    of_entries = {"since": since, "until": until, "user": user, "kind": kind, "limit": limit}
    if verify or head is not None:
        others = {"customer": customer, "date": date, "instance": instance, "csv": as_csv or None}
        _refuse("--verify", of_entries | others | {"order": order})
        _verify(head, as_json)
    elif customer is not None:
        _refuse("--customer", of_entries | {"order": order})
        _show_deliveries(customer, date, instance, as_json, as_csv)
    elif order is not None:
        _refuse("--order", of_entries)
        _show_deliveries(order, date, instance, as_json, as_csv, by_number=True)
    else:
        from store.history.entries import EntryFilter, kind_named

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
    from store.days.report import date_or_weekday

    return None if text is None else date_or_weekday(text)


def _refuse(flag: str, others: dict[str, Any]) -> None:
    if given := [f"--{name}" for name, value in others.items() if value is not None]:
        raise InputError(f"{flag} does not go with {' or '.join(given)}.")


def _verify(head: str | None, as_json: bool) -> None:
    from store.history.verify import verdict_to_data, verify

    # A project that has vanished must not pass as a new, empty one.
    with session.project(create=False) as project, progress.bar("Checking") as bar:
        verdict = verify(project, head, bar.update)
    output.warn_all(verdict.warnings)
    if as_json:
        output.show_json(verdict_to_data(verdict))
    else:
        output.say("\n".join(verdict.lines(_MOST_PROBLEMS)))
    if not verdict.ok:
        raise typer.Exit(1)


def _show_deliveries(
    id_: str,
    date: str | None,
    instance: str | None,
    as_json: bool,
    as_csv: bool,
    by_number: bool = False,
) -> None:
    from store.history.question import what_became_of, who_served

    with session.project() as project:
        answer = (what_became_of if by_number else who_served)(project, id_, _date(date), instance)
    if as_json or as_csv:
        output.show_table(answer.table(), as_json, as_csv)
    else:
        output.say(answer.text)


def _show_entries(where: "EntryFilter", limit: int | None, as_json: bool, as_csv: bool) -> None:
    from store.history import entries

    cut = limit is None and not (as_json or as_csv)
    most = _LATEST_ENTRIES if cut else limit or None
    with session.project() as project:
        found = entries.list_entries(project, where, limit=most)[::-1]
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
            output.note(f"These are the latest {len(found)} of {total:,}. --limit 0 lists all.")
