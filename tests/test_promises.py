"""What scripts rely on is in promises.toml. Add to it freely; never take from it. Columns are checked in docs/."""

import ast
import inspect
import runpy
import tomllib
from pathlib import Path

import pytest

import satorbit

ROOT = Path(__file__).parents[1]
PROMISES = tomllib.loads((ROOT / "tests" / "promises.toml").read_text(encoding="utf-8"))
COMMANDS = runpy.run_path(str(ROOT / "scripts" / "command_reference.py"))["commands"]()


def test_every_command_and_public_name_is_promised():
    assert PROMISES["options"].keys() == COMMANDS.keys()
    assert PROMISES["python"].keys() == set(satorbit.__all__)


@pytest.mark.parametrize("name", PROMISES["options"])
def test_a_promised_option_is_never_dropped(name):
    flags = {flag for param in COMMANDS[name].params for flag in param.opts + param.secondary_opts}
    assert set(PROMISES["options"][name].split()) <= flags


@pytest.mark.parametrize("name", PROMISES["python"])
def test_a_public_function_keeps_its_arguments_in_order(name):
    value, promised = getattr(satorbit, name), PROMISES["python"][name].split()
    if promised:
        assert list(inspect.signature(value).parameters)[: len(promised)] == promised
    else:
        assert issubclass(value, Exception)


def test_type_checkers_and_the_manual_know_every_public_name():
    stub = ast.parse((ROOT / "satorbit" / "__init__.pyi").read_text(encoding="utf-8"))
    homes = {node.names[0].name: node.module for node in stub.body if isinstance(node, ast.ImportFrom)}
    assert homes == {name: getattr(satorbit, name).__module__ for name in satorbit.__all__}
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert [name for name in satorbit.__all__ if f"`{name}" not in page] == []
