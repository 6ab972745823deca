"""Questions asked of many runs: grids, comparisons, timings and the paper's study."""
