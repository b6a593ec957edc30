import importlib
import os
import pkgutil
from pathlib import Path

import pytest

import satorbit


@pytest.mark.skipif(bool(os.environ.get("NUMBA_DISABLE_JIT")), reason="nothing is compiled")
def test_every_kernel_is_on_disk_afterwards(run):
    assert run("compile").output == ""
    names = [found.name for found in pkgutil.walk_packages(satorbit.__path__, "satorbit.") if "__" not in found.name]
    values = [value for name in names for value in vars(importlib.import_module(name)).values()]
    indexes = {Path(value._cache._cache_file._index_path) for value in values if _is_kernel(value)}
    assert len(indexes) > 20
    assert {index.name for index in indexes if not index.exists()} == set(), "add a job to REHEARSALS"


def _is_kernel(value):
    return type(value).__name__ == "CPUDispatcher" and hasattr(value._cache, "_cache_file")
