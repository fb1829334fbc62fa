"""Find the one row or column of values in a table."""

import re

import numpy as np
from numpy.typing import NDArray

from .cells import find_separator, split_cells
from .columns import counts, named_columns, names_an_index, value_columns, values_in_row
from .decimal_marks import decimal_mark
from .lines import Line
from .names import check_not_decibels
from .numerals import REAL, parse_number
from .request import Request, are_complex_parts, join_parts


def read_table(heading: Line | None, comment: str, body: list[Line], request: Request) -> NDArray:
    while len(body) > 1 and not body[-1].text.strip(" \t,;"):  # a spreadsheet's empty rows
        body.pop()
    text = "\n".join(line.text for line in body)
    decimal = request.decimal or decimal_mark(text, heading.text if heading else "")
    separator = find_separator(text, decimal)
    rows = [split_cells(line.text, separator) for line in body]
    if max(len(rows), len(rows[0])) > request.most_values + 1:  # one may be a header or an index
        request.check_count(max(len(rows), len(rows[0])))
    if _has_numbered_header(rows, request):
        names, body, rows = rows[0], body[1:], rows[1:]
        _check_widths(body, rows, len(names))
    else:
        names = _column_names(heading, separator, len(rows[0]))
        names = names or _names_in_comment(comment, rows, request)
        _check_widths(body, rows, len(rows[0]))
    if not names:
        check_not_decibels(heading.text if heading else comment)

    def parse_row(cells: list[str]) -> NDArray:
        place = f"line {body[0].number}, value"
        return np.array([parse_number(c, f"{place} {n}", decimal) for n, c in enumerate(cells, 1)])

    def parse_column(name: str) -> NDArray:
        pairs = zip(columns[name], body, strict=True)
        return np.array([parse_number(c, f"line {line.number}", decimal) for c, line in pairs])

    if len(rows) == 1 and not names and not request.variable:
        return parse_row(rows[0])
    columns = named_columns(names, rows)
    if len(rows) > 1:
        likely = value_columns(columns, has_header=bool(names))
    else:
        likely = values_in_row(columns) if columns and not request.variable else []
        if likely and not are_complex_parts(likely):
            check_not_decibels(", ".join(likely))
            return parse_row([columns[name][0] for name in likely])
    return join_parts([parse_column(name) for name in request.choose("column", columns, likely)])


def _has_numbered_header(rows: list[list[str]], request: Request) -> bool:
    """pandas calls unnamed columns 0, 1, 2 ... and writes those names as a first line."""
    first = rows[0]
    if len(rows) == 1:
        return False
    if first == ["0"]:
        # pandas gives every float a decimal mark or an exponent, unlike a typed column.
        if request.variable != "0" and all(set(row[0]) & set(".,eE") for row in rows[1:]):
            raise ValueError(
                "the 0 above the column could be a value or the header that pandas writes; "
                "write 0.0 (or 0,0) if it is a value, or else set the variable option to 0"
            )
        return request.variable == "0"
    if first[0] == "":
        return len(first) > 1 and counts(first[1:], start=0)
    return len(rows) == 2 and len(first) > 2 and counts(first, start=0)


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


def _names_in_comment(comment: str, rows: list[list[str]], request: Request) -> list[str]:
    """numpy.savetxt writes its header as a comment, with whatever separator the user typed."""
    names = re.split(r"\s*[,;|\t]\s*" if re.search(r"[,;|\t]", comment) else " +", comment[:1000])
    if len(names) != len(rows[0]) or not all(names):
        return []
    if request.variable in names or are_complex_parts(names[-2:]):
        return names
    # Above a single row, "# sample channel" is more likely a remark.
    return names if len(rows) > 1 and len(names) > 1 and names_an_index(names[0]) else []


def _check_widths(body: list[Line], rows: list[list[str]], width: int) -> None:
    for line, row in zip(body, rows, strict=True):
        if len(row) != width:
            raise ValueError(
                f"line {line.number} ({line.text.strip()!r:.40}) has {len(row)} cells where "
                f"{width} were expected; give one row or one column, with one decimal mark, "
                "and start remarks with #"
            )
