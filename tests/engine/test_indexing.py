"""Kernels take indices as unsigned, so a negative one would reach outside its array."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.full

HERE = Path(__file__).parent
FROM_THE_END = """
import numpy as np
from engine.kernels.jit import inner, kernel

@inner
def element(rows, index):
    return rows[0, index]

print(kernel(lambda rows: element(rows, len(rows) - 2))(np.ones((1, 3))))
"""


def with_bounds_checked(*arguments):
    variables = os.environ | {"NUMBA_BOUNDSCHECK": "1", "MILKRUN_BACKGROUND": "0"}
    command = [sys.executable, *arguments]
    return subprocess.run(command, env=variables, cwd=HERE.parents[1], capture_output=True)


def test_the_bounds_check_notices_a_negative_index():
    assert b"IndexError" in with_bounds_checked("-c", FROM_THE_END).stderr


def test_no_kernel_reaches_outside_an_array():
    parts = ["search", "packing", "sequencing", "dispatch", "test_sweep.py"]
    done = with_bounds_checked("-m", "pytest", "-q", *(HERE / part for part in parts))
    assert done.returncode == 0, done.stdout.decode()
