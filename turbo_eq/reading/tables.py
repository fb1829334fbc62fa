"""Find the one row or column of values in a table."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .cells import find_separator, split_cells
from .commas import decimal_mark
from .numerals import REAL, parse_number
from .request import Request, are_complex_parts, join_parts

# Columns with these names must count without a gap. The looser names may also hold values.
INDEX_NAMES = {"", "unnamed: 0", "index", "idx", "n", "k", "delay", "lag"}
LOOSE_INDEX_NAMES = INDEX_NAMES | {"tap", "sample", "time", "t", "i", "id", "no", "nr", "number"}


class Line(NamedTuple):
    number: int
    text: str


def read_table(heading: Line | None, body: list[Line], request: Request) -> NDArray:
    while len(body) > 1 and not body[-1].text.strip(" \t,;"):  # a spreadsheet's empty rows
        body.pop()
    text = "\n".join(line.text for line in body)
    decimal = request.decimal or decimal_mark(text, heading.text if heading else "")
    separator = find_separator(text, decimal)
    request.check_count(len(body) - 1 or 1)  # the first line may yet prove to be a header
    rows = [split_cells(line.text, separator) for line in body]
    if _has_numbered_header(rows, request):
        heading, body, rows = body[0], body[1:], rows[1:]
        names = split_cells(heading.text, separator)
    else:
        names = _column_names(heading, separator, len(rows[0]))
    _check_widths(body, rows)

    columns = _named_columns(names, rows)
    values = list(columns)[1:] if _starts_with_index(columns, bool(names)) else list(columns)
    if len(rows) == 1 and not request.variable and not are_complex_parts(values):
        request.check_count(len(values))
        places = (f"line {body[0].number}, value {at}" for at in range(1, len(values) + 1))
        row = zip(values, places, strict=True)
        return np.array([parse_number(columns[name][0], place, decimal) for name, place in row])

    def parse(cells: Sequence[str]) -> list[float | complex]:
        pairs = zip(cells, body, strict=True)
        return [parse_number(cell, f"line {line.number}", decimal) for cell, line in pairs]

    return join_parts([parse(columns[name]) for name in request.choose("column", columns, values)])


def _has_numbered_header(rows: list[list[str]], request: Request) -> bool:
    """pandas calls unnamed columns 0, 1, 2 ... and writes those names as a first line."""
    first = rows[0]
    if len(rows) == 1:
        return False
    if first == ["0"]:
        if request.variable != "0" and all(set(row[0]) & set(".e") for row in rows[1:]):
            raise ValueError(
                "the 0 above the column could be a value or the header that pandas writes; "
                "write it as 0.0 if it is a value, or else set the variable option to 0"
            )
        return request.variable == "0"
    if first[0] == "":
        return len(first) > 1 and _counts(first[1:], start=0)
    return len(rows) == 2 and len(first) > 2 and _counts(first, start=0)


def _column_names(heading: Line | None, separator: str, width: int) -> list[str]:
    """The last heading's cells if there is one for each column. Otherwise it is a title."""
    if heading is None:
        return []
    if width == 1:
        return [heading.text.strip(' "')]
    names = split_cells(heading.text, separator)
    if separator != " " and any(names[width:]):
        raise ValueError(
            f"line {heading.number} names {len(names)} columns but the next has {width}; "
            "add the missing values, or start a title with #"
        )
    if len(names) == width and any(REAL.fullmatch(name) for name in names):
        raise ValueError(
            f"line {heading.number} mixes text and numbers; correct it, or start a title with #"
        )
    return names if len(names) == width else []


def _check_widths(body: list[Line], rows: list[list[str]]) -> None:
    for line, row in zip(body, rows, strict=True):
        if len(row) != len(rows[0]):
            raise ValueError(
                f"line {line.number} ({line.text.strip()!r:.40}) has {len(row)} cells but line "
                f"{body[0].number} has {len(rows[0])}; give one row or one column, with one "
                "decimal mark, and start remarks with #"
            )


def _named_columns(names: list[str], rows: list[list[str]]) -> dict[str, Sequence[str]]:
    """Columns by name, or by position from 1. A spreadsheet's empty margins are left out."""
    columns: dict[str, Sequence[str]] = {}
    for at, cells in enumerate(zip(*rows, strict=True)):
        name = names[at] if names else ""
        is_margin = not name and not any(cells) and (len(rows) > 1 or any(names[1:]))
        if not is_margin:
            label = name if names else str(at + 1)
            columns[f"{label} ({at + 1})" if label in columns else label] = cells
    return columns


def _starts_with_index(columns: dict[str, Sequence[str]], named: bool) -> bool:
    if len(columns) < 2 or are_complex_parts(columns):
        return False
    name, cells = next(iter(columns.items()))
    name = name.lower()
    if len(cells) == 1:
        return named and name in LOOSE_INDEX_NAMES and cells[0] in ("0", "1")
    if named and name in LOOSE_INDEX_NAMES and _counts(cells):
        return True
    if named and name in INDEX_NAMES:
        raise ValueError(
            f"the index column {name!r} does not count up by one; give one row for every value, "
            "in order"
        )
    return _counts(cells, start=0) or (not named and len(cells) > 2 and _counts(cells, start=1))


def _counts(cells: Sequence[str], start: int | None = None) -> bool:
    """True if the cells go up by one, from `start` or from anywhere."""
    try:
        offsets = {float(cell.replace(",", ".")) - at for at, cell in enumerate(cells)}
    except ValueError:
        return False
    return len(offsets) == 1 and start in (None, *offsets)
