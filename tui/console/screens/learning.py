"""Learning from past days, which are imported first if there are none."""

from functools import partial

from store.days.history import past_days
from store.instances.versions import list_instances
from store.project.file import Project
from tui.console.screens.scenario_form import start_scenario
from tui.console.screens.today.past_orders import import_past_orders
from tui.console.screens.week_form import start_week
from tui.console.shell import Shell


def start_learning(shell: Shell, instance: str | None, scenario: bool = False) -> None:
    """A first file of past orders leads on to the week, unless a `scenario` is what is wanted."""

    def without_days(project: Project) -> str | None:
        names = [info.name for info in list_instances(project)]
        owner = instance or (names[0] if len(names) == 1 else None)
        return owner if owner and not past_days(project, owner) else None

    def ask(intro: str = "") -> None:
        start_scenario(shell, instance, "days", intro)

    def begin(name: str | None) -> None:
        if name is None:
            ask()
        else:
            import_past_orders(shell, name, ask if scenario else partial(start_week, shell, name))

    shell.read(without_days, begin)
