"""Methods `paper` and `sweep`."""
