import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from satorbit import __version__
from satorbit.cli.main import COMMANDS

ROOT = Path(__file__).parents[2]
REFERENCE = runpy.run_path(str(ROOT / "scripts" / "command_reference.py"))


@pytest.mark.parametrize("name", REFERENCE["commands"]())
def test_every_help_has_an_example_whose_options_exist(run, name):
    text = run(*name.split(), "--help").stdout
    examples = re.findall(rf"^ +(satorbit {name}\b.*)", text, re.MULTILINE)
    assert examples
    command = REFERENCE["commands"]()[name]
    known = {flag for param in command.params for flag in param.opts + param.secondary_opts}
    assert {word for line in examples for word in shlex.split(line) if re.match(r"--?[a-z]", word)} <= known


def test_no_help_imports_the_numerical_libraries():
    program = f"""
import sys
from satorbit.cli.main import main
for name in {list(COMMANDS)}:
    main([name, "--help"], standalone_mode=False)
    assert not {{"numpy", "rich", "numba"}} & sys.modules.keys(), name
"""
    result = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stderr


def test_the_command_reference_is_current():
    assert REFERENCE["PAGE"].read_text(encoding="utf-8") == REFERENCE["page"](), "run `make docs`"


def test_a_misspelt_command_gets_a_suggestion(run):
    assert "Did you mean 'propagate'?" in run("propogate", status=2).stderr


def test_the_version_is_printed(run):
    assert run("--version").stdout == f"satorbit {__version__}\n"


def test_the_shell_is_offered_an_options_values(run, spawn):
    assert "_SATORBIT_COMPLETE=bash_complete" in run("completion", "bash").stdout
    asked = {"_SATORBIT_COMPLETE": "bash_complete", "COMP_WORDS": "satorbit propagate --frame t", "COMP_CWORD": "3"}
    assert spawn(env=asked).communicate()[0].decode().split() == ["plain,teme", "plain,tod"]
