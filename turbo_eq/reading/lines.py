"""Set comments, titles and the header apart from the lines that hold numbers."""

import re
from typing import NamedTuple

from .numerals import NOT_A_HEADING, PLAIN_CHARACTERS, SPREADSHEET_ERROR

# Far more than real files need. They stop a huge file before it is cut into cells.
MOST_CHARACTERS_PER_VALUE = 2048
MOST_LINES_PER_VALUE = 2
SPARE_LINES = 100_000

COMMENT = re.compile(
    rf"(?<![^\s\];])(?!{SPREADSHEET_ERROR})(?:#|//).*"
    r"|(?:^\s*+|(?<=[\];]) *+)%.*|(?<=\s)% *+[^\W\d].*"  # but not the sign in "50 %, 25 %"
)
ASSIGNMENT = re.compile(r"\s*+([^\W\d][\w()\[\]]*+)\s*+(=|:|<-)\s*+")
WORD_AND_NUMBER = re.compile(r"[^\W\d]++\.?+ *+[-+]?\d++([.,]\d++)?+")


class Line(NamedTuple):
    number: int
    text: str


def heading_and_body(text: str, most_values: int) -> tuple[Line | None, list[Line]]:
    """The last line of text above the numbers, and every line from the first number on."""
    lines = _lines_without_comments(text, most_values)
    start = 0
    for at, line in enumerate(lines):
        if line.text.strip() == '""':  # a missing value, unless more headings follow
            continue
        if not _is_heading(line.text):
            break
        start = at + 1
    headings = [line for line in lines[:start] if re.search(r"\w", line.text)]
    if start == len(lines):
        found = f"holds no numbers, only text such as {lines[-1].text!r:.40}" if lines else ""
        raise ValueError(f"the input {found or 'is empty'}")
    if headings:
        _check_is_no_value(headings[-1], below_another=len(headings) > 1)
    return (headings[-1] if headings else None), lines[start:]


def _lines_without_comments(text: str, most_values: int) -> list[Line]:
    too_long = f"the text is too long; the limit is {most_values} values"
    if len(text) > MOST_CHARACTERS_PER_VALUE * most_values:
        raise ValueError(too_long)
    lines = text.translate(PLAIN_CHARACTERS).splitlines()
    if len(lines) > MOST_LINES_PER_VALUE * most_values + SPARE_LINES:
        raise ValueError(too_long)
    if re.search("[#%/]", text):
        lines = [COMMENT.sub("", line) for line in lines]
    return [Line(number, line) for number, line in enumerate(lines, 1) if line.strip()]


def _is_heading(line: str) -> bool:
    """True for a title or column names. What may be a damaged number is not a heading."""
    if assignment := ASSIGNMENT.match(line):
        value = line[assignment.end() :].strip()
        if re.match(r"[\w.(]*[\[({]\s*+(?:[-+.\d(]|$)", value[:80]):
            return False
        is_numbers = re.fullmatch(r"[-+.\d][-+.,;\deEij\s]*+", value)
        # "Run: 3" is a title; "h = 3" and "h: 1, 2" are values.
        return not (is_numbers and (assignment[2] != ":" or re.search(r"[,;\s]", value)))
    text = line.lstrip(" \t,;|\"'")
    if NOT_A_HEADING.match(text) or re.match(r"(?:np\.|numpy\.)?array\(|c\(", text):
        return False
    if not text or re.match(r"[^\W\d]|\d++-[^\W\d]{3}|[-=_*]{3}[^\d.]*+$", text):
        return True
    return not re.search(r"\d", text) and bool(re.search(r"[^\W\d]", text))


def _check_is_no_value(heading: Line, *, below_another: bool) -> None:
    """Skipping "about 0.4" would drop the first value. "Channel 4" on top is only a title."""
    match = WORD_AND_NUMBER.fullmatch(heading.text.strip(' "'))
    if match and (match[1] or (below_another and " " in match[0])):
        raise ValueError(
            f"line {heading.number} ({match[0]!r:.40}) could be a title or a value; "
            "leave only the number, or start the line with #"
        )
