"""A command's `--help`: its own options first, and then the shared ones under their headings."""

import click

SECTIONS = {
    "Orbit": ("--orbit", "--object", "--state", "--epoch"),
    "Window": ("--start", "--span", "--end", "--step"),
    "Model": ("--method", "--model", "--forces", "--gravity", "--degree", "--tolerance"),
    "Output": ("--format", "--output", "--plot", "--summary", "--strict"),
}


def section_of(option: click.Parameter) -> str:
    return next((title for title, flags in SECTIONS.items() if option.opts[-1] in flags), "Options")


def format_in_sections(command: click.Command, context: click.Context, formatter: click.HelpFormatter) -> None:
    """Stands in for `Command.format_options`."""
    records: dict[str, list[tuple[str, str]]] = {title: [] for title in ("Options", *SECTIONS)}
    for option in command.get_params(context):
        if isinstance(option, click.Option) and (record := option.get_help_record(context)):
            records[section_of(option)].append(record)
    for title, rows in records.items():
        if rows:
            with formatter.section(title):
                formatter.write_dl(rows, col_max=26)
