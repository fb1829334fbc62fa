"""Typed numbers and text files: set comments and headings aside, then read a list or a table."""

import re

import numpy as np
from numpy.typing import NDArray

from .cells import find_separator, split_cells
from .commas import decimal_mark
from .numerals import NOT_A_HEADING, PLAIN_CHARACTERS, SPREADSHEET_ERROR, parse_number
from .request import Request
from .tables import Line, read_table

# Far more than a wide table needs. It stops a huge file before it is cut into cells.
MOST_CHARACTERS_PER_VALUE = 2048

COMMENT = re.compile(rf"(?:^|(?<=[\s\]])|(?<=[\])];))(?!{SPREADSHEET_ERROR})(?:#|//|%).*")
ASSIGNMENT = re.compile(r"\s*+([^\W\d][\w()\[\]]*+)\s*+(=|:|<-)\s*+")
BRACKETED = re.compile(
    r"(?:(?:np\.|numpy\.)?array\()?(?:\[([^\[\]]*+)\]|\{([^{}]*+)\}|c?\(([^()]*+)\))\)?"
    r"(\.?')?\s*+;?"
)


def read_text(text: str, request: Request) -> NDArray:
    if len(text) > MOST_CHARACTERS_PER_VALUE * request.most_values:
        raise ValueError(f"the text is too long for the limit of {request.most_values} values")
    if text.count("\n# name: ") > 1:
        raise ValueError("this Octave text file holds several variables; save it with -v7")
    lines = _lines_without_comments(text)
    start = next((at for at, line in enumerate(lines) if not _is_heading(line.text)), len(lines))
    headings, body = lines[:start], lines[start:]
    if not body:
        found = f", only text such as {lines[-1].text!r:.40}" if lines else ""
        raise ValueError(f"the input is empty of numbers{found}" if lines else "the input is empty")

    if assignment := ASSIGNMENT.match(body[0].text):
        if request.variable == assignment[1]:
            request = Request(request.most_values, decimal=request.decimal)
        body[0] = Line(body[0].number, body[0].text[assignment.end() :].rstrip("; "))
    if bracketed := BRACKETED.fullmatch("\n".join(line.text for line in body).strip()):
        values = _read_list(bracketed[1] or bracketed[2] or bracketed[3] or "", request)
        return values.conj() if bracketed[4] == "'" else values  # MATLAB's ' conjugates
    if assignment and len(body) > 1:
        raise ValueError(
            f"line {body[0].number} sets {assignment[1]!r:.40} and more lines follow; "
            "keep one list of values, and start the other lines with #"
        )
    return read_table(headings[-1] if headings else None, body, request)


def _lines_without_comments(text: str) -> list[Line]:
    lines = text.translate(PLAIN_CHARACTERS).splitlines()
    if re.search("[#%/]", text):
        lines = [COMMENT.sub("", line) for line in lines]
    return [Line(number, line) for number, line in enumerate(lines, 1) if line.strip()]


def _is_heading(line: str) -> bool:
    """True for a title or column names. Anything that may be a damaged number is not a heading."""
    if assignment := ASSIGNMENT.match(line):
        value = line[assignment.end() :]
        is_list = re.match(r"[\w.]*+[\[({]|[-+.\d]++[,; ]++[-+.\d]", value)
        is_number = assignment[2] != ":" and re.fullmatch(r"[-+.\deE; ]++", value.lstrip(";"))
        return not (is_list or is_number)
    text = line.lstrip(" \t,;|\"'")
    if NOT_A_HEADING.match(text):
        return False
    if not text:
        return '"' not in line  # pandas writes "" for a missing value
    if re.match(r"[^\W\d]|\d+-[^\W\d]{3}|[-=_*]{3}[^\d.]*$", text):
        return True
    return not re.search(r"\d", text) and bool(re.search(r"[^\W\d]", text))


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
