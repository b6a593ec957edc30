"""CSV as spreadsheets save it: any separator, decimal commas, titles above the header, and joined files."""

import csv
import io
import re
from collections.abc import Iterator

from satorbit.formats.text import Text

_SEPARATORS = ",;\t|"
_DECIMAL_COMMA = re.compile(r"[+-]?\d*,\d+(?:[eE][+-]?\d+)?")
_FORMULA_MARKS = "=", "+", "-", "@", "\t", "\r"


def csv_rows(text: Text, *required: str) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row's line number and its cells by column name, in upper case, under a header with the `required` names.

    A cell that is missing from a short row is missing from the dictionary too.
    """
    start, separator = _header(text, {column_name(name) for name in required})
    reader = csv.reader(io.StringIO(text.content[start:]), delimiter=separator, skipinitialspace=True)
    lines_above, marker = text.content.count("\n", 0, start), column_name(required[0])
    has_commas = text.content.find(",", start) >= 0 and (separator != "," or '"' in text.content)
    names: list[str] = []
    try:
        for cells in reader:
            joined = "".join(cells)
            if not joined.strip() or joined.startswith("#") or (len(cells) == 1 and len(names) > 1):
                continue
            if not names or (marker[:4] in joined.upper() and marker in map(column_name, cells)):
                names = [column_name(cell) for cell in cells]
                continue
            if has_commas and "," in joined:
                cells = [cell.replace(",", ".") if _DECIMAL_COMMA.fullmatch(cell.strip()) else cell for cell in cells]
            if len(cells) > len(names) and any(map(str.strip, cells[len(names) :])):
                raise csv.Error("the row has more cells than the header. A comma in a name or a number needs quotes")
            yield lines_above + reader.line_num, dict(zip(names, map(str.strip, cells), strict=False))
    except csv.Error as cause:
        raise text.error(f"the CSV is damaged: {cause}.", lines_above + reader.line_num) from None


def column_name(cell: str) -> str:
    return "_".join(cell.strip(" \"'").upper().split())


def csv_cell(text: str) -> str:
    """Text that stays text: a spreadsheet would run one that begins like a formula."""
    if text.lstrip(" ").startswith(_FORMULA_MARKS):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',;"\r\n') else text


def cell_text(cell: str) -> str:
    """The inverse of the guard in `csv_cell`."""
    return cell[1:] if cell.startswith("'") and cell[1:].lstrip(" ").startswith(_FORMULA_MARKS) else cell


def _header(text: Text, required: set[str]) -> tuple[int, str]:
    start = 0
    for line in text.content[:200_000].split("\n"):
        for separator in _SEPARATORS:
            if required <= set(map(column_name, line.split(separator))):
                return start, separator
        start += len(line) + 1
    raise text.error(f"no header row names the columns {', '.join(sorted(required))}.")
