"""Over any run of short days, no order is lost and none goes out twice."""

import datetime as dt
import random
from collections import Counter

from engine.model import Order
from engine.model.orders import numbers_of, orders_in
from store.days.commits import commit_day
from store.days.drafts import Draft
from store.days.left_over import drop_left_over, left_over
from store.days.outcomes import Report, Result, record_outcomes
from store.engine_process import call_here
from tests.lengths import seeds
from tests.store.days.setting import MONDAY, adopted


@seeds(2, 4)
def test_each_order_is_delivered_given_up_or_on_offer(project, seed):
    rng, plan = random.Random(seed), adopted(project, vehicles=1)
    ordered, settled = Counter(), Counter()

    def goods(order):
        return order.customer, numbers_of(order), order.weight

    for number in range(7):
        date = MONDAY + dt.timedelta(days=number)
        left = left_over(project, plan, date)
        assert ordered == settled + Counter(goods(each.order) for each in left)
        new = [
            Order.of(c, number=rng.choice(["", f"{c.id}-{number}"]), weight=rng.randint(20, 60))
            for c in rng.sample(plan.standing.instance.customers, 3)
        ]
        ordered.update(map(goods, new))
        draft = Draft(plan, date).taking(new)
        for each in left:
            if (choice := rng.random()) < 0.6:
                draft = draft.taking([each.order])
            elif choice < 0.75:
                drop_left_over(project, "north", [each], "too late")
                settled[goods(each.order)] += 1
        day = draft.kept(call_here).current_day
        commit_day(project, plan, date, day, 0)
        for order in (order for visit in day.served for order in orders_in(visit)):
            if order.id != order.customer and rng.random() < 0.3:
                record_outcomes(project, "north", date, [Report(order.id, Result.FAILED, "shut")])
            else:
                settled[goods(order)] += 1
    assert settled and ordered != settled
