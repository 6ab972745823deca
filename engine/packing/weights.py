"""The packer's weights, fitted with CMA-ES for loads found per unit of work.

benchmarks/fit_packer.py fits them on the loads that the search asks for, with few tries each. Hard
loads need more variety, so without LIFO the first noise and the memory are higher than fitted, and
the first restart comes sooner.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

_WEIGHTS = {  # without LIFO, and with it
    # A piece's first priority.
    "long": (11.0, 7.09),
    "wide": (8.02, 5.91),
    "large": (2.54, 5.02),
    "rank": (0, -0.37),
    "chain": (0.666, 2.38),
    "first_noise": (0.8, 0.42),
    # Its score in a gap.
    "fills_width": (1.89, 1.57),
    "levels": (2.31, 0.924),
    "fills_width_and_levels": (2.51, -0.734),
    "fills_length": (13.1, 5.44),
    "side_waste": (4.01, 1.32),
    "end_waste": (2.0, 1.53),
    "least_spare": (0.002, 0.0273),
    "blocks": (0, 0.848),
    "blocks_anew": (0, 1.23),
    "overtakes": (0, 1.09),
    "empty": (0, -2.78),
    "empty_waste": (0, 4.47),
    # From one attempt to the next.
    "push": (-0.18, -0.13),
    "push_by_area": (3.48, 1.61),
    "push_top_rank": (0, 1.1),
    "memory": (0.7, 0.14),
    "noise": (0.87, 2.86),
    # Attempts before the first restart, and how many more before each further one.
    "tries": (10, 8.62),
    "more_tries": (0.735, 3.81),
}

_ROW = np.dtype([(name, np.float64) for name in _WEIGHTS], align=True)


def weight_table() -> NDArray[Any]:
    return np.array(list(zip(*_WEIGHTS.values(), strict=True)), _ROW)
