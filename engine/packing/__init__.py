"""Packers: they decide where items stand on the floor."""

# Efforts count tries; a try takes a microsecond or two, and the first success ends them.
DEFAULT_EFFORT = 200
THOROUGH_EFFORT = 20_000
