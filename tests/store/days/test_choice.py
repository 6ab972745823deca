import pytest

from engine.dispatch.day import Mode
from engine.options import AUTO_RISK, Options
from store.days.choice import usual_choice
from store.days.standing import adopt
from store.instances.versions import save_instance
from store.jobs.queue import RunRequest, queue_runs
from tests.engine.dispatch.cases import cross
from tests.store.helpers import finish_with


@pytest.mark.parametrize(("risk", "mode"), [(AUTO_RISK, Mode.STEADY), (0, Mode.KEEP)])
def test_a_plan_for_typical_days_starts_on_steady_though_none_was_measured(project, risk, mode):
    standing = cross()
    save_instance(project, standing.instance)
    [run] = queue_runs(project, [RunRequest("north", Options(risk=risk), p=0.5)])
    plan = adopt(project, finish_with(project, run.id, standing.plan).id)
    assert plan.standing.plan.typical_day is None
    assert usual_choice(project, plan).mode is mode
