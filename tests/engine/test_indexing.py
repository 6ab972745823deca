"""Kernels take indices as unsigned, so a negative one would reach outside its array."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from engine.kernels.cache import cache_folder

HERE = Path(__file__).parent
FROM_THE_END = """
import numpy as np
from engine.kernels.jit import inner, kernel

@inner
def element(rows, index):
    return rows[0, index]

print(kernel(lambda rows: element(rows, len(rows) - 2))(np.ones((1, 3))))
"""
# The variant for fleets with a risk has all the code of the one without, which it runs when told
# not to overbook. So only that one is compiled.
SHORT_RUN = """
from contextlib import suppress
from dataclasses import replace
from engine.errors import InputError
from engine.kernels import jit

# Merged into their callers, the same functions would be made into machine code many times over.
jit.inline, jit.compiled.__defaults__ = jit.inner, (jit.inner,)

from engine.dispatch import replan
from engine.kernels import variants
from engine.model import Fleet, VehicleType
from engine.search import prepare
from engine.search.moves.anneal import anneal
from tests.engine.depots import long_routes
from tests.engine.fleets import tiny_fleet, with_ends_and_loads
from tests.engine.test_recorded_plans import LOADED, TIMED, kept_on, planned, steadied

planned(0.5, LOADED, risk=0.1, lifo=True)
Variant, SearchData, days = variants.Variant, prepare.SearchData, prepare.made_up_days
variants.Variant = replan.Variant = lambda *_, **__: Variant(risk=True, fleet=True)
prepare.made_up_days = lambda problem, packer, risk, groups: days(problem, packer, 0.3, groups)
standing, day = kept_on(TIMED)
prepare.SearchData = lambda **data: SearchData(**data | {"overbooks": False})
steadied(standing, day)
long = long_routes(120, 1)
planned(1, replace(long, fleet=Fleet.of([VehicleType("Van", 30, fixed_cost=1)])))
for seed in range(70, 80):
    with suppress(InputError):
        planned(1, with_ends_and_loads(tiny_fleet(seed, 5, matrix=True), seed))
assert len(anneal.overloads) == 1
"""
# It compiles sooner, and a short run hardly notices.
UNOPTIMISED = {"NUMBA_OPT": "0"}


def with_bounds_checked(*arguments, **variables):
    own_cache = cache_folder() / "bounds-checked"  # or the usual kernels would count as compiled
    variables |= {"NUMBA_BOUNDSCHECK": "1", "MILKRUN_CACHE": str(own_cache)}
    command, environment = [sys.executable, *arguments], os.environ | variables
    return subprocess.run(command, env=environment, cwd=HERE.parents[1], capture_output=True)


def test_the_bounds_check_notices_a_negative_index():
    assert b"IndexError" in with_bounds_checked("-c", FROM_THE_END, **UNOPTIMISED).stderr


def test_a_short_run_with_every_rule_stays_inside_its_arrays():
    done = with_bounds_checked("-c", SHORT_RUN, **UNOPTIMISED)
    assert done.returncode == 0, done.stderr.decode()


@pytest.mark.full
def test_no_kernel_reaches_outside_an_array():
    parts = ["search", "packing", "sequencing", "dispatch", "test_sweep.py"]
    done = with_bounds_checked("-m", "pytest", "-q", *(HERE / part for part in parts))
    assert done.returncode == 0, done.stdout.decode()
