"""`--format`, `-o`, `--plot`, `--summary` and `--strict`."""

import functools
import os
import warnings
from pathlib import Path
from typing import Any

import click

from satorbit.cli.options.group import Command, Decorator, with_options
from satorbit.cli.options.values import OUTPUT, Choice, OutputPath
from satorbit.core.errors import BadRecordWarning, JobError

# A table under one of these names would be taken for what it is not. Any other unknown suffix gets CSV.
_OTHER_KINDS = (
    ".xls .xlsx .ods .tsv .xml .html .parquet .gz .zip .png .svg .pdf .tle .omm .opm .oem .sp3 .cpf .ics .cdm"
)


def output_options(plot: str | None = None, suffixes: str = "") -> Decorator:
    """Gives the command `output: Output`, and writes the summary when the command ends.

    `plot` says what `--plot` draws; without it there is no such option. `suffixes` names the command's own file kinds.
    """
    kinds = ", ".join(filter(None, [".csv, .json, .txt", suffixes]))
    options: list[Decorator] = [
        click.option(
            "--format",
            "table_format",
            type=Choice("table", "csv", "json"),
            help="By default a table on a terminal, and CSV otherwise.",
        ),
        click.option("-o", "--output", "output_path", type=OUTPUT, help=f"Write to this file, by its suffix: {kinds}."),
        click.option("--summary", "summary_path", type=OUTPUT, help="Write one JSON object about the run."),
        click.option("--strict", is_flag=True, help="Stop at a bad record instead of skipping it."),
    ]
    if plot:
        pictures = OutputPath(".png", ".svg", ".pdf", ".jpg", ".jpeg")
        options.insert(2, click.option("--plot", "plot_path", type=pictures, help=f"Draw {plot} (.png, .svg, .pdf)."))

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def run(
            table_format: str | None,
            output_path: Path | None,
            summary_path: Path | None,
            strict: bool,
            plot_path: Path | None = None,
            **arguments: Any,
        ) -> None:
            from satorbit.report.output import Output

            output = Output(table_format, None if output_path == Path("-") else output_path, plot_path, summary_path)
            name = click.get_current_context().command_path.partition(" ")[2]
            _check_files_differ(click.get_current_context())
            _check_suffix(output.suffix, kinds)
            if strict:
                warnings.simplefilter("error", BadRecordWarning)
            try:
                command(**arguments, output=output)
            except JobError as error:
                output.finish(name, str(error))
                raise
            output.finish(name)

        return with_options(run, options)

    return decorate


def _check_suffix(suffix: str, kinds: str) -> None:
    if suffix in _OTHER_KINDS.split() and suffix not in kinds.split(", "):
        raise click.BadParameter(f"this command writes no {suffix} file. Choose from {kinds}.", param_hint="-o")


def _check_files_differ(context: click.Context) -> None:
    """A result must not replace another, nor an input, unless it is a fit saved over the orbit that it started from."""
    written: dict[str, str] = {}
    read = set()
    for param in context.command.params:
        value = context.params.get(str(param.name))
        if not isinstance(param.type, click.Path) or not value:
            continue
        for path in map(os.path.realpath, value if isinstance(value, tuple) else [value]):
            if not isinstance(param.type, OutputPath):
                read.add(path)
            elif Path(path).exists() and not Path(path).is_file():
                continue
            elif path in written:
                raise click.UsageError(f"{value} is named for two results, {written[path]} and {param.opts[0]}.")
            else:
                written[path] = param.opts[0]
    for path in read & written.keys():
        if written[path] != "--save" and Path(path).is_file():
            raise click.UsageError(
                f"{path} is also an input, and {written[path]} would replace it. Choose another name."
            )
