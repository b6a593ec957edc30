import os
import subprocess
import sys
from pathlib import Path

import pytest

from satorbit.core import errors

# Vanguard 1 and a rocket body in its last hour, from the test cases of Vallado et al. 2006 (AIAA 2006-6753).
VANGUARD = """\
VANGUARD 1
1 00005U 58002B   00179.78495062  .00000023  00000-0  28098-4 0  4753
2 00005  34.2682 348.7242 1859667 331.7664  19.3264 10.82419157413667
"""
DECAYING = """\
MINOTAUR R/B
1 28872U 05037B   05333.02012661  .25992681  00000-0  24476-3 0  1534
2 28872  96.4736 157.9986 0303955 244.0492 110.6523 16.46015938 10708
"""


@pytest.fixture
def vanguard(tmp_path):
    path = tmp_path / "vanguard.tle"
    path.write_text(VANGUARD)
    return path


@pytest.fixture
def decaying(tmp_path):
    path = tmp_path / "decaying.tle"
    path.write_text(DECAYING)
    return path


@pytest.fixture
def spawn(tmp_path):
    """Starts the command as cron would: a process of its own, with no variables but those given."""

    def start(*arguments, env=None, **options):
        package = Path(errors.__file__).parents[2]
        variables = {"PYTHONPATH": str(package), "SATORBIT_DATA_DIR": os.environ["SATORBIT_DATA_DIR"]} | (env or {})
        return subprocess.Popen(
            [sys.executable, "-m", "satorbit", *map(str, arguments)],
            **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "cwd": tmp_path} | options,
            env={name: value for name, value in variables.items() if value is not None},
        )

    return start
