"""`study`: the paper's experiment, through the ordinary queue."""

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from engine.errors import InputError
from engine.options import Options
from tui.cli import output, progress, session
from tui.cli.options import AsCsv, AsJson, examples, parse_p

if TYPE_CHECKING:
    from store.analysis.findings import Result

commands = typer.Typer()


@commands.command(
    epilog=examples(
        "milkrun study benchmark",
        "milkrun study benchmark --method paper,sweep --markdown > study.md",
        "milkrun study benchmark --grid 3 --csv > study.csv",
    )
)
def study(
    folder: Annotated[
        Path, typer.Argument(metavar="FOLDER", help="A folder of benchmark files (*.txt).")
    ],
    method: Annotated[
        str, typer.Option(metavar="M,...", help="paper, sweep or search; each is a study.")
    ] = "sweep",
    p: Annotated[
        str, typer.Option("--p", metavar="P,...", help="The values of p.")
    ] = "0.1,0.3,0.5,0.7,0.9",
    seconds: Annotated[float, typer.Option(metavar="S", help="Time limit of each run.")] = 10,
    grid: Annotated[
        int | None, typer.Option(metavar="N", help="Report an earlier study; solve nothing.")
    ] = None,
    markdown: Annotated[
        bool, typer.Option("--markdown", help="Print the outcome as Markdown.")
    ] = False,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """Run the paper's experiment on a folder of benchmark files.

    Each file of classes 2 to 5 is stored and solved at each p. The paper's 14 sizes make 280 runs.
    """
    from store.analysis import findings
    from store.analysis.study import classes_by_name, launch_study, read_folder
    from store.formats.values.lists import parse_methods
    from store.jobs.grids import get_grid
    from store.runs import RunFilter, list_run_ids
    from tui.cli import run_view

    output.one_format(markdown=markdown, json=as_json, csv=as_csv)
    # The configured options stay out of it: a study must mean the same on every machine.
    studies = [Options(method=m, seconds=seconds) for m in parse_methods(method, "--method")]
    p_values = list(dict.fromkeys(parse_p(p)))
    with progress.bar("Reading") as bar:
        files, warnings = read_folder(folder, bar.update)
    output.warn_all(warnings)
    runs = []
    with session.project() as project:
        if grid is not None:
            earlier = list_run_ids(project, RunFilter(grid=get_grid(project, grid).id))
            runs = run_view.wait(project, earlier)
        for options in dict.fromkeys(studies if grid is None else ()):
            queued = launch_study(project, files, options, p_values)
            where = f" as grid {queued[0].grid}" if queued[0].grid else ""
            output.note(f"Queued {len(queued):,} runs of {options.method}{where}.")
            runs += run_view.wait(project, [run.id for run in queued])
    if found := findings.results(runs, classes_by_name(files)):
        _report(found, markdown, as_json, as_csv)
    run_view.require_done(runs)
    if not found:
        raise InputError(f"Grid {grid} has no runs of the files in {folder}.")


def _report(found: "list[Result]", markdown: bool, as_json: bool, as_csv: bool) -> None:
    from store.analysis import findings

    methods = dict.fromkeys(result.method for result in found)
    studies = [[result for result in found if result.method == method] for method in methods]
    if as_csv:
        output.show_table(findings.study_table(found), as_csv=True)
    elif as_json:
        output.show_json([findings.study_to_data(study) for study in studies])
    elif markdown:
        output.say("\n\n".join(map(findings.markdown, studies)))
    else:
        for study in studies:
            _show(study)


def _show(found: "list[Result]") -> None:
    from store.analysis import findings

    output.say(f"Method {found[0].method}\n")
    table = findings.study_table(found).without("run", "method")
    output.show_table(table, optional=("within_fleet", "class", "customers"))
    for by, table in findings.means_tables(found).items():
        output.say(f"\nMeans by {by}")
        output.show_table(table)
    output.say(f"\n{textwrap.fill(findings.summary(found), 79)}\n\nThe paper's claims about time")
    for claim in findings.claims(found):
        text = f"- {claim.claim}: {claim.verdict}. {claim.evidence}"
        output.say(textwrap.fill(text, 79, subsequent_indent="  "))
    output.say()
