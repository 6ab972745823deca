"""Which driver takes which new route, so that most customers keep theirs."""

from collections import defaultdict
from collections.abc import Mapping


def best_matching(gain: Mapping[tuple[int, int], int]) -> dict[int, int]:
    """The pairs (route, vehicle) with the largest total gain in which neither comes twice."""
    favourite = dict(sorted(gain, key=gain.__getitem__))
    if len(set(favourite.values())) == len(favourite):
        return favourite
    import highspy

    model = highspy.Highs()
    model.silent()
    model.setOptionValue("mip_rel_gap", 0.0)
    chosen = {pair: model.addBinary(obj=-value) for pair, value in gain.items()}
    for side in (0, 1):
        rivals = defaultdict(list)
        for pair, variable in chosen.items():
            rivals[pair[side]].append(variable)
        for variables in rivals.values():
            model.addConstr(model.qsum(variables) <= 1)
    model.run()
    values = model.getSolution().col_value
    return dict(pair for pair, variable in chosen.items() if values[variable.index] > 0.5)
