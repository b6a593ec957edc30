"""The manual's examples: every command line is parsed, and with the real data at hand every page is run.

In ```sh and ```cron blocks, what begins with `satorbit` is run. ```python blocks run in one namespace a page.
A ```toml block is saved under the last name ending in .toml in the line before it.
"""

import datetime as dt
import glob
import gzip
import re
import shlex
import shutil
import tomllib
import types
import warnings
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

from satorbit.cli.main import main
from satorbit.core.errors import SatorbitWarning

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PROMISES = tomllib.loads((ROOT / "tests" / "promises.toml").read_text(encoding="utf-8"))
DEMO = ROOT / "data" / "demo"
BLOCK = re.compile(r"([^\n]*)\n+```(sh|bash|cron|python|toml)\n(.*?)```", re.DOTALL)
NOW = dt.datetime(2026, 5, 30, tzinfo=dt.UTC)  # the day of the sample catalogue
NEVER_RUN = {"update", "--scheduler", "compile"}  # Two need a network, and the last has its own test.
SET_UP = """
satorbit data add SLRF2020.snx eccentricities.snx loading.blq
satorbit fit-slr lageos1_*.np2 --orbit geodetic.tle --save lageos1.json
satorbit propagate lageos1.json --start 2026-05-11 --end 2026-06-02 --step 5m -o lageos1.cpf
"""


def command_lines(block):
    """The arguments of each call of satorbit, without the shell's own syntax."""
    for line in re.sub(r"\\\n|\$\([^)]*\)", "", block).splitlines():
        lexer = shlex.shlex(re.sub(r"^([\d*/,-]+\s+){5}|\s\d?>>?\s*\S+", " ", line), posix=True, punctuation_chars=True)
        lexer.whitespace_split = True
        words = []
        for word in [*lexer, ";"]:
            if word not in ("&&", "||", "|", ";"):
                words.append(word)
                continue
            if words and Path(words[0]).name == "satorbit":
                yield words[1:]
            words = []


def run_block(block, page):
    for words in command_lines(block):
        if not NEVER_RUN & set(words):
            expanded = [name for word in words for name in sorted(glob.glob(word)) or [word]]  # noqa: PTH207
            result = CliRunner().invoke(main, expanded, catch_exceptions=False)
            alerted = {"--exit-code", "--alert"} & set(words) and result.exit_code > 2
            assert result.exit_code == 0 or alerted, f"{page}: satorbit {shlex.join(words)}\n{result.stderr}"


@pytest.fixture(autouse=True)
def _no_network(monkeypatch):
    for name in "getaddrinfo", "socket.connect":
        monkeypatch.setattr(f"socket.{name}", lambda *_, **__: pytest.fail("an example tried to use the network"))


def test_command_lines_are_found_among_the_shells_own_words():
    block = "0 6 * * * cd x && ~/bin/satorbit a 'b c' \\\n -o $(date +%F).csv 2>> log | head # satorbit no\nmake demo"
    assert list(command_lines(block)) == [["a", "b c", "-o", ".csv"]]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_command_line_has_its_options_right(page):
    for _, language, block in BLOCK.findall(page.read_text(encoding="utf-8")):
        for words in command_lines(block) if language in ("sh", "bash", "cron") else ():
            command, rest = main, list(words)
            while isinstance(command, click.Group) and not rest[0].startswith("-"):
                command = command.get_command(click.Context(command), rest.pop(0))
                assert command, words
            command.make_parser(click.Context(command)).parse_args(rest)


@pytest.fixture(scope="module")
def samples(shared, tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    for name, source in tomllib.loads((Path(__file__).parent / "samples.toml").read_text()).items():
        paths = sorted((shared / "data").glob(source if isinstance(source, str) else source["file"]))
        assert paths, name
        for path in paths if "*" in name or name.endswith("/") else paths[-1:]:
            target = folder / (path.name if "*" in name else name + path.name if name.endswith("/") else name)
            target.parent.mkdir(exist_ok=True)
            if isinstance(source, str):
                shutil.copyfile(path, target)
            else:
                target.write_bytes(b"".join(gzip.decompress(path.read_bytes()).splitlines(True)[: source["lines"]]))
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setenv("SATORBIT_DATA_DIR", str(folder / "data"))
        run_block(SET_UP, "set-up")
    return folder


@pytest.mark.parametrize("page", [page for page in PAGES if page.name != "commands.md"], ids=lambda page: page.name)
def test_the_examples_run(page, samples, shared, tmp_path, monkeypatch):
    class Frozen(dt.datetime):
        now = staticmethod(lambda zone: NOW)

    (tmp_path / "shared").symlink_to(shared)
    monkeypatch.chdir(shutil.copytree(samples, tmp_path / "work"))
    monkeypatch.setenv("SATORBIT_DATA_DIR", str(tmp_path / "work" / "data"))
    monkeypatch.setattr("satorbit.core.time_text.dt", types.SimpleNamespace(**vars(dt) | {"datetime": Frozen}))
    namespace = {}
    for before, language, block in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language == "python":
            with warnings.catch_warnings(action="ignore", category=SatorbitWarning):
                exec(compile(block, page.name, "exec"), namespace)
        elif language == "toml":
            tomllib.loads(block)
            for name in re.findall(r"[\w-]+\.toml", before)[-1:]:
                Path("data" if name == "config.toml" else ".", name).write_text(block, encoding="utf-8")
        else:
            run_block(block, page.name)


@pytest.mark.parametrize("line", PROMISES["columns"])
def test_a_promised_column_is_never_dropped(line, run, request, monkeypatch):
    """Lines that name only the demo's files need no real data."""
    files = {word for word in line.split() if re.search(r"\.[a-z]", word)}
    monkeypatch.chdir(DEMO if all((DEMO / name).exists() for name in files) else request.getfixturevalue("samples"))
    monkeypatch.setenv("SATORBIT_DATA_DIR", str(Path("data").resolve()))
    header = run(*line.split()).stdout.partition("\n")[0].split(",")
    assert set(PROMISES["columns"][line].split()) <= set(header)
