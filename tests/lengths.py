"""A test's short form runs always, and its long one with `-m full`."""

import pytest


def only_in_full(*values):
    return pytest.param(*values, marks=pytest.mark.full)


def quick_and_full(quick, full):
    """Gives the test its `count`: of seeds, say."""
    return pytest.mark.parametrize("count", [quick, only_in_full(full)])


def seeds(quick, full):
    """Gives the test each `seed` below the one number, and in full those below the other too."""
    return pytest.mark.parametrize("seed", [*range(quick), *map(only_in_full, range(quick, full))])
