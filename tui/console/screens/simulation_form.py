"""The form that chooses the days of a simulation."""

from collections.abc import Callable, Sequence
from functools import partial

from engine.dispatch.day import Mode
from engine.errors import InputError
from store.analysis.simulations import DEFAULT_REPLAN_DAYS, USUAL_DAYS, Request
from store.project.file import Project
from store.runs import Run
from store.scenarios import Scenario, list_scenarios
from tui.console.shell import Shell
from tui.console.widgets.form import Choice, Entry, Field, Form, FormDialog, Toggle, Values

_MODES = (
    ("keep: stops move only where they do not fit", Mode.KEEP),
    ("steady: stops move where that saves enough", Mode.STEADY),
    ("replan: each day afresh, whoever drives", Mode.REPLAN),
)


def usual_request(*runs: Run) -> Request:
    """A plan that was made for steady days is tried on those."""
    mode = Mode.STEADY if any(run.options.auto_risk for run in runs) else Mode.KEEP
    return Request(days=USUAL_DAYS[mode], mode=mode)


class _DaysDialog(FormDialog[Request]):
    def on_form_changed(self, event: Form.Changed) -> None:
        """Steady and replanned days take longer, so fewer are offered. A price means steady."""
        values, controls = self.form.values(), self.form.controls
        if event.field == "price" and values.text("price"):
            controls["mode"].value = Mode.STEADY
        elif event.field == "mode":
            if values.text("days") in map(str, USUAL_DAYS.values()):
                controls["days"].value = str(USUAL_DAYS[values.choice("mode")])
            if values.choice("mode") is not Mode.STEADY:
                controls["price"].value = ""


def choose_days(
    shell: Shell,
    run: Run,
    last: Request,
    then: Callable[[Request], object],
    *,
    replanning: bool,
    modes: bool = True,
) -> None:
    def ask(scenarios: Sequence[Scenario]) -> None:
        fields = _fields(run, scenarios, last)
        if modes:
            price = "" if last.move_price is None else f"{last.move_price:g}"
            saving = "For steady: what a change of driver must save. Blank: the usual price."
            fields[1:1] = [
                Choice("mode", "Mode", _MODES, last.mode, "How each day is dispatched."),
                Entry("price", "Move price", price, saving),
            ]
        if replanning:
            hint = f"Plans {DEFAULT_REPLAN_DAYS} of the days afresh, which takes longer."
            fields.append(Toggle("replan", "Replan daily too", last.replan_days > 0, hint))
        shell.push_screen(_DaysDialog("Simulate", fields, _request, ok="Simulate"), chosen)

    def chosen(request: Request | None) -> None:
        if request is not None:
            then(request)

    shell.read(partial(list_scenarios, instance=run.instance), ask)


def _fields(run: Run, scenarios: Sequence[Scenario], last: Request) -> list[Field]:
    sources = [
        (f"random, as planned ({run.scenario})", (None, False)),
        *((f"random, scenario {one.name}", (one.name, False)) for one in scenarios),
        ("the recorded days", (None, True)),
    ]
    p = "" if last.p is None else f"{last.p:g}"
    return [
        Choice("source", "Orders", sources, (last.scenario, last.recorded), "Who orders each day."),
        Entry("p", "Probability", p, "Optional: one chance for everybody, such as 0.3 or 30%."),
        Entry("days", "Days", str(last.days), "Of the recorded days, the latest are taken."),
        Entry("seed", "Seed", str(last.seed), "The same seed gives the same days."),
    ]


def _request(_: Project, values: Values) -> Request:
    scenario, recorded = values.choice("source")
    p = values.optional(values.probability, "p")
    if p is not None and (scenario is not None or recorded):
        raise InputError("Probability must be blank for a scenario or the recorded days.")
    return Request(
        days=values.whole("days", 1),
        seed=values.whole("seed"),
        p=p,
        scenario=scenario,
        recorded=recorded,
        mode=values.given.get("mode", Mode.KEEP),
        move_price=float(values.amount("price")) if values.given.get("price", "").strip() else None,
        replan_days=DEFAULT_REPLAN_DAYS if values.given.get("replan") else 0,
    )
