"""The keys that act on runs, for the list and for a run's own page."""

from typing import TypeVar

from store.jobs.cancelling import cancel_runs
from store.jobs.pool import tend
from store.jobs.queue import requeue_runs
from store.project.file import Project
from store.runs import Run, RunFilter, list_runs, set_note
from store.text import counted
from tui.console.keys import bind, bindings
from tui.console.screens.adopting import adopt_run
from tui.console.screens.launch import start_launch
from tui.console.widgets.form import Entry, FormDialog
from tui.console.widgets.pane import Pane

D = TypeVar("D")

RUN_BINDINGS = (
    bind("remove", "cancel", meaning="Cancel the run"),
    *bindings("adopt", "week", "export", "compare"),
    bind("run", meaning="Launch a run like this one"),
    *bindings("simulate", "note"),
    bind("again", meaning="Queue the same run again"),
)
_MOST_PEERS = 20


class RunActions(Pane[D]):
    @property
    def current_run(self) -> Run | None:
        raise NotImplementedError

    @property
    def chosen_runs(self) -> list[Run]:
        return [] if self.current_run is None else [self.current_run]

    @property
    def _run(self) -> Run:
        assert self.current_run is not None
        return self.current_run

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        run, chosen = self.current_run, self.chosen_runs
        if action in ("adopt", "export", "simulate"):
            return run is not None and run.has_plan
        if action == "week":
            return run is not None and run.week is not None
        if action == "compare":
            return any(one.has_plan for one in chosen)
        if action == "remove":
            return any(not one.status.finished for one in chosen)
        if action == "again":
            return bool(chosen) and all(one.status.finished for one in chosen)
        return action != "note" or run is not None

    def action_run(self) -> None:
        start_launch(self.shell, like=self.current_run)

    def action_remove(self) -> None:
        ids = [run.id for run in self.chosen_runs if not run.status.finished]
        self.shell.confirm(
            f"Cancel run {ids[0]}?" if len(ids) == 1 else f"Cancel {counted(len(ids), 'run')}?",
            "A run that has started keeps its best plan so far.",
            lambda: self.shell.work(lambda project: cancel_runs(project, ids)),
            yes="Cancel it",
        )

    def action_again(self) -> None:
        ids = [run.id for run in self.chosen_runs]

        def requeue(project: Project) -> list[Run]:
            runs = requeue_runs(project, ids)
            tend(project)
            return runs

        def queued(runs: list[Run]) -> None:
            if len(runs) == 1:
                self.shell.open_run(runs[0].id)
            else:
                self.app.notify(f"Queued {counted(len(runs), 'run')} again.")

        self.shell.work(requeue, queued)

    def action_note(self) -> None:
        run = self._run
        dialog = FormDialog(
            f"Note on run {run.id}",
            [Entry("note", "Note", run.note)],
            lambda project, values: set_note(project, run.id, values.text("note")),
        )
        self.app.push_screen(dialog)

    def action_adopt(self) -> None:
        adopt_run(self.shell, self._run)

    def action_week(self) -> None:
        self.shell.open_week(self._run.id)

    def action_export(self) -> None:
        from tui.console.screens.exporting import export_run  # the writers are slow to import

        export_run(self.shell, self._run.id)

    def action_simulate(self) -> None:
        from tui.console.screens.simulation import SimulationPane

        self.shell.open(SimulationPane(self._run.id))

    def action_compare(self) -> None:
        """A run on its own is compared with the latest runs of its instance."""
        chosen = [run for run in self.chosen_runs if run.has_plan]

        def run_ids(project: Project) -> list[int]:
            where = RunFilter(instance=chosen[0].instance, with_plan=True)
            peers = list_runs(project, where, limit=_MOST_PEERS) if len(chosen) == 1 else []
            return sorted({run.id for run in (*chosen, *peers)})

        self.shell.read(run_ids, lambda ids: self.shell.go("compare", lambda to: to.compare(ids)))
