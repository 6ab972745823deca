"""The plain functions of `engine.evaluation`, compiled."""

from engine.evaluation import costs, late_days, segments
from engine.evaluation import walk as walking
from engine.kernels.jit import compiled, inner

within = compiled(segments.within)
join = compiled(segments.join)
late_between = compiled(segments.late_between)
visit = compiled(segments.visit)
leaving = compiled(segments.leaving)
arriving = compiled(segments.arriving)
lateness = compiled(segments.lateness)
vehicle_cost = compiled(costs.objective)
surcharge = compiled(costs.surcharge)
usual_duration = compiled(costs.usual_duration)
skipping_can_delay = compiled(late_days.skipping_can_delay)
compiled(walking.drive, inner)  # it is long, and called from many places
walk = compiled(walking.walk, inner)
shortest_day = compiled(walking.shortest_day)
