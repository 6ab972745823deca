"""The packer's weights, fitted with CMA-ES for loads found per unit of work.

Those without LIFO were fitted on random loads of 92-100% of the floor. Those with it were fitted by
benchmarks/fit_packer.py on the loads that the search asks for.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

_WEIGHTS = {  # without LIFO, and with it
    # A piece's first priority.
    "long": (4.3, 7.09),
    "wide": (2.6, 5.91),
    "large": (2, 5.02),
    "rank": (0, -0.37),
    "chain": (0, 2.38),
    "first_noise": (0.8, 0.42),
    # Its score in a gap.
    "fills_width": (0.6, 1.57),
    "levels": (0.7, 0.924),
    "fills_width_and_levels": (3.5, -0.734),
    "fills_length": (4.5, 5.44),
    "side_waste": (1.9, 1.32),
    "end_waste": (0.7, 1.53),
    "least_spare": (0.015, 0.0273),
    "blocks": (0, 0.848),
    "blocks_anew": (0, 1.23),
    "overtakes": (0, 1.09),
    "empty": (0, -2.78),
    "empty_waste": (0, 4.47),
    # From one attempt to the next.
    "push": (0.2, -0.13),
    "push_by_area": (1, 1.61),
    "push_top_rank": (0, 1.1),
    "memory": (0.94, 0.14),
    "noise": (0.25, 2.86),
    # Attempts before the first restart, and how many more before each further one.
    "tries": (3, 8.62),
    "more_tries": (0.5, 3.81),
}


def weight_table() -> NDArray[Any]:
    rows = list(zip(*_WEIGHTS.values(), strict=True))
    return np.array(rows, np.dtype([(name, np.float64) for name in _WEIGHTS], align=True))
