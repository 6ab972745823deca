"""Questions asked of many runs: comparisons, timings, simulations and the paper's study."""
