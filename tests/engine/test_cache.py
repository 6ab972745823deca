import os
import subprocess
import sys
from collections import namedtuple

import pytest
from numba import typeof

from engine.kernels.cache import cache_folder, remove_unused_kernels
from engine.kernels.fingerprint import fingerprint
from engine.kernels.jit import after_each_function, inline


@pytest.fixture
def base(tmp_path, monkeypatch):
    monkeypatch.setenv("MILKRUN_CACHE", str(tmp_path / "cache"))
    cache_folder.cache_clear()
    yield tmp_path / "cache"
    cache_folder.cache_clear()


def test_only_kernels_long_unused_are_removed(base):
    own = cache_folder()
    old, recent, foreign = (base / f"kernels-{end}" for end in ("0" * 16, "1" * 16, "of-a-user"))
    for folder in (old, recent, foreign):
        folder.mkdir()
    for folder in (old, foreign, own):
        os.utime(folder, (0, 0))
    remove_unused_kernels()
    assert set(base.iterdir()) == {own, recent, foreign}


def test_a_cache_that_cannot_be_made_is_replaced(base):
    base.write_text("a file in the way")
    assert cache_folder().is_dir() and base not in cache_folder().parents


def test_the_folder_is_named_after_the_processor(base, monkeypatch):
    own = cache_folder()
    cache_folder.cache_clear()
    monkeypatch.setattr("engine.kernels.cache._processor", lambda: "another")
    assert cache_folder() != own


SOURCE = """
from engine.kernels.jit import inline, kernel
FACTOR = 2
@inline
def scaled(x):
    return FACTOR * x
@kernel
def outer(x):
    return scaled(x) + 1
"""


def run(source, path="here.py"):
    """The kernel's answer for 10, and how many functions had to be compiled for it."""
    names, compiled = {"__name__": __name__}, []
    exec(compile(source, path, "exec"), names)
    with after_each_function(lambda: compiled.append(1)):
        return names["outer"](10), len(compiled)


def test_a_kernel_is_compiled_again_only_when_its_own_code_changes(base):
    assert run(SOURCE) == (21, 2)
    assert run(f"# a comment\nOTHER = 1\n{SOURCE}", "elsewhere.py") == (21, 0)
    assert run(SOURCE.replace("FACTOR = 2", "FACTOR = 3")) == (31, 2)
    assert run(SOURCE.replace("FACTOR * x", "FACTOR + x")) == (13, 2)


def test_groups_of_arrays_with_other_fields_have_other_names():
    one, other = (typeof(namedtuple("Group", fields)(1, 2)) for fields in ("a b", "b a"))
    assert fingerprint(one) != fingerprint(other)


def test_a_damaged_kernel_is_replaced(base):
    run(SOURCE)
    (path,) = (path for path in cache_folder().iterdir() if not path.suffix)
    whole = path.read_bytes()
    for damaged in (b"", whole[:2000] + bytes([whole[2000] ^ 1]) + whole[2001:]):
        path.write_bytes(damaged)
        assert run(SOURCE) == (21, 2)
    assert run(SOURCE) == (21, 0)


ALONE = """
import sys
import numpy as np
from engine.kernels.jit import kernel
@kernel
def counted(n):
    return np.arange(n)
@kernel
def summed(n):
    return counted(n).sum()
print(counted(2), globals()[sys.argv[1]](3), "numba.np.arraymath" in sys.modules)
"""


def test_a_stored_kernel_needs_no_compiler_and_can_be_called_by_a_new_one(base):
    def answers(second):
        command = [sys.executable, "-c", ALONE, second]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()

    assert answers("counted") == "[0 1] [0 1 2] True"
    assert answers("counted") == "[0 1] [0 1 2] False"
    assert answers("summed") == "[0 1] 3 True"


def test_python_cannot_call_what_only_kernels_can():
    with pytest.raises(TypeError, match="Only kernels can call"):
        inline(lambda: 1)()
