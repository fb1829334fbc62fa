"""Typed numbers and text files: a list in brackets, or else a table."""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from .cells import find_separator, split_cells
from .decimal_marks import decimal_mark
from .lines import ASSIGNMENT, Line, heading_and_body
from .names import check_not_decibels
from .numerals import parse_number
from .request import Request
from .tables import read_table

BRACKETED = re.compile(
    r"(?:(?:np\.|numpy\.)?array\()?(?:\[([^\[\]]*+)\]|\{([^{}]*+)\}|c?\(([^()]*+)\))\)?"
    r"(\.?')?\s*+;?"
)
# The types in a printed list or array: np.float64(0.2) and ", dtype=float32".
NUMPY_TYPE = re.compile(
    r"\b(?:np|numpy)\.(?:float|u?int|complex)\d++\(([^(),]*+)\)|,\s*+dtype=[\w.'\"]++(?=\))"
)


def read_text(text: str, request: Request) -> NDArray:
    if text.count("\n# name: ") > 1:
        raise ValueError("this Octave text file holds several variables; save it with -v7")
    heading, comment, body = heading_and_body(NUMPY_TYPE.sub(r"\1", text), request.most_values)
    if assignment := ASSIGNMENT.match(body[0].text):
        check_not_decibels(assignment[1])
        if request.variable == assignment[1]:
            request = replace(request, variable=None)
        value = body[0].text[assignment.end() :]
        body[0] = Line(body[0].number, value if body[1:] else value.rstrip("; "))
    if bracketed := BRACKETED.fullmatch("\n".join(line.text for line in body).strip()):
        values = _read_list(bracketed[1] or bracketed[2] or bracketed[3] or "", request)
        return values.conj() if bracketed[4] == "'" else values  # MATLAB's ' conjugates
    if assignment and len(body) > 1:
        raise ValueError(
            f"line {body[0].number} sets {assignment[1]!r:.40} and more lines follow; "
            "keep one list of values, and start the other lines with #"
        )
    return read_table(heading, comment, body, request)


def _read_list(inside: str, request: Request) -> NDArray:
    """What stands between brackets, in the manner of Python, MATLAB or a printed NumPy array."""
    inside = re.sub(r"\.\.\. *\n|(?<=,) *\n", " ", inside).strip().removesuffix(",")
    decimal = request.decimal or decimal_mark(inside, bracketed=True)
    lines = [line for line in re.split(r"; *\n|[;\n]", inside.removesuffix(";")) if inside]
    separator = find_separator("\n".join(lines), decimal)
    rows = [split_cells(line, separator) or [""] for line in lines]
    wrapped = ";" not in inside and len(rows) > 1 and len(rows[-1]) < len(rows[0])
    if rows and not wrapped:
        request.check_shape((len(rows), max(map(len, rows))))
    cells = [cell for row in rows for cell in row]
    request.check_no_variable()
    request.check_count(len(cells))
    return np.array([parse_number(c, f"value {at}", decimal) for at, c in enumerate(cells, 1)])
