"""Which driver takes which new route, so that most customers keep theirs."""

from collections import defaultdict
from collections.abc import Mapping


def best_matching(gain: Mapping[tuple[int, int], int]) -> dict[int, int]:
    """The pairs (route, vehicle) with the largest total gain in which neither comes twice."""
    matched: dict[int, int] = {}
    while gain:
        favourite = dict(sorted(gain, key=gain.__getitem__))
        if len(set(favourite.values())) == len(favourite):
            return matched | favourite
        if not (clear := _clear_pairs(gain)):
            return matched | _solved(gain)
        matched, taken = matched | clear, set(clear.values())
        gain = {(a, b): value for (a, b), value in gain.items() if not (a in clear or b in taken)}
    return matched


def _clear_pairs(gain: Mapping[tuple[int, int], int]) -> dict[int, int]:
    """Those that gain more than any two which they rule out. They mostly spare the solver."""
    gains: dict[tuple[int, int], list[int]] = defaultdict(list)
    for pair, value in sorted(gain.items(), key=lambda item: -item[1]):
        for side in enumerate(pair):
            gains[side].append(value)

    def rival(side: tuple[int, int], value: int) -> int:
        first, second, *_ = *gains[side][:2], 0
        return second if first == value else first

    return dict(
        pair
        for pair, value in gain.items()
        if value > sum(rival(side, value) for side in enumerate(pair))
    )


def _solved(gain: Mapping[tuple[int, int], int]) -> dict[int, int]:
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
