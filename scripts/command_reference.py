"""Writes docs/commands.md from the commands' own help: `make docs`. A test fails while the page is out of date."""

import inspect
import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import click

from satorbit.cli.help import SECTIONS, section_of
from satorbit.cli.main import COMMANDS, main

PAGE = Path(__file__).parents[1] / "docs" / "commands.md"

INTRODUCTION = """\
# Commands

<!-- Made by scripts/command_reference.py from the commands' help. Run `make docs`; do not edit. -->

{index}

## Everywhere

| what | how it is written |
|---|---|
| ORBIT | A TLE, OMM, OPM, OEM, SP3 or CPF file, or a saved fit; gzipped or not; `-` is standard input. |
| time | ISO 8601, UTC unless it has an offset; an MJD; `now`; for a window also `epoch`, the orbit's own. |
| duration | `30s`, `10m`, `12h`, `5d`, `55y`. A negative `--span` goes back. |
| distance | `1cm`, `200m`, `5km`. |
| site | `LAT,LON,HEIGHT` in degrees (east positive) and metres, an ILRS or MPC code, or a name from the config. |

A **window** is any two of `--start`, `--span` and `--end`. The grid of `--step` includes both ends, so the last step
may be short. Spans and steps are counted on the UTC clock, so times stay round across a leap second; a step of a
second or less runs through 23:59:60.

The **method** is `numerical-analytic` unless `--method` says otherwise. Element sets of 50 objects or more go to
`sgp4`, unless a model option is given. A table of states is interpolated. The `method` column and the summary say
which was used.

The **table** goes to standard output: aligned on a terminal, and rounded if it is too wide for it; CSV otherwise, with
every digit. Column names end in their unit, lengths are metres, and times are UTC with `Z`. A missing value is an
empty cell in CSV and `null` in JSON. In CSV, text that begins with `=`, `+`, `-` or `@`
gets an apostrophe in front, so that a spreadsheet does not run it.

The **summary** is one JSON object: `format_version`, `command`, `satorbit_version`, `method`, `model`, `rows`,
`data_files`, `warnings`, `error`, and the command's own keys. It is also written when the job fails with status 1.

[cron.md](cron.md) has the exit statuses, the limits on output, and how to set your own defaults.

## Shared options

A command lists one of these itself where its default or its meaning differs.

{shared}
"""


class Option(NamedTuple):
    section: str
    flag: str
    usage: str
    meaning: str


def commands() -> dict[str, click.Command]:
    """By what is typed after `satorbit`; a group stands for its members."""
    found = {}
    for name in COMMANDS:
        command = main.get_command(click.Context(main), name)
        assert command is not None
        members = getattr(command, "commands", {"": command})
        found |= {f"{name} {member}".strip(): one for member, one in members.items()}
    return found


def page() -> str:
    options = {name: _options(command) for name, command in commands().items()}
    uses = Counter(row for rows in options.values() for row in rows if row.section != "Options")
    commonest = {row.flag: row for row, count in reversed(uses.most_common()) if count > 2}
    shared = [commonest[flag] for flags in SECTIONS.values() for flag in flags if flag in commonest]
    sections = [_section(name, command, options[name], shared) for name, command in commands().items()]
    anchors = {name: next(full for full in options if full.split()[0] == name).replace(" ", "-") for name in COMMANDS}
    index = _table(
        "command | what it does", [f"[{name}](#{anchors[name]}) | {line}" for name, line in COMMANDS.items()]
    )
    return "\n".join([INTRODUCTION.format(index=index, shared=_option_table(shared)), *sections])


def _options(command: click.Command) -> list[Option]:
    context = click.Context(command)
    records = [(param, param.get_help_record(context)) for param in command.params if isinstance(param, click.Option)]
    return [Option(section_of(param), param.opts[-1], *map(_cell, record)) for param, record in records if record]


def _section(name: str, command: click.Command, options: list[Option], shared: list[Option]) -> str:
    usage = " ".join(["satorbit", name, *command.collect_usage_pieces(click.Context(command))])
    blocks = [f"## {name}", f"`{usage}`"]
    for paragraph in inspect.cleandoc(command.help or "").split("\n\n"):
        if paragraph.startswith("\b"):
            lines = inspect.cleandoc("\n" + re.sub(r"\AExamples?:\n", "", paragraph[2:]))
            paragraph = f"```{'sh' if lines.startswith('satorbit') else 'text'}\n{lines}\n```"
        blocks.append(paragraph)
    if own := [option for option in options if option not in shared]:
        blocks.append(_option_table(own))
    if common := [f"`{option.flag}`" for option in options if option in shared]:
        blocks.append(f"[Shared options](#shared-options): {', '.join(common)}.")
    return "\n\n".join(blocks) + "\n"


def _option_table(options: list[Option]) -> str:
    return _table("option | meaning", [f"`{option.usage}` | {option.meaning}" for option in options])


def _table(header: str, rows: list[str]) -> str:
    return "\n".join([f"| {header} |", "|---|---|", *(f"| {row} |" for row in rows)])


def _cell(text: str) -> str:
    return " ".join(text.split()).replace("|", "\\|")


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
