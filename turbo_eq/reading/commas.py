"""Decide whether the commas in a text are decimal marks or separators."""

import re
from itertools import pairwise

_DIGITS = r"\d++(?:,\d++)?+(?:[eE][+-]?\d++)?+"
COMMA_NUMBER = re.compile(rf"\(?[+-]?{_DIGITS}(?:[+-]{_DIGITS})?[ij]?\)?")
THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
# Nobody writes the whole numbers -0 and 05.
ONLY_DECIMAL = re.compile(r"^-0,\d|,0\d")


def decimal_mark(body: str, header: str = "", *, bracketed: bool = False) -> str:
    """The decimal mark of the lines of numbers in `body`. Raises where both readings are likely."""
    if "," not in body or "." in body:
        return "."
    words = [word for word in re.split(r'[\s;]+|,?",?|,(?!\S)', body) if word]
    with_comma = [word for word in words if "," in word]
    if not with_comma:
        return "."
    # With quotes, semicolons or tabs to part the cells, commas are not needed for that.
    parted = '"' in body or (not bracketed and bool(re.search(r"\S *+[;\t][ \t]*+\S", body)))
    if len(words) == 1 and not parted:
        if _could_be_decimals_parted_by_commas(words[0]):
            raise _ambiguous(words[0])
        return "."
    if not all(COMMA_NUMBER.fullmatch(word) for word in with_comma):
        return "."
    if "," in header and not parted:
        return "."
    if all(THOUSANDS.fullmatch(word) for word in with_comma):
        raise _ambiguous(with_comma[0])
    if parted or any(ONLY_DECIMAL.search(word) for word in with_comma):
        return ","
    if sum(word.startswith("0,") for word in with_comma) > 1:
        return ","
    if header and not _could_be_indexed(words):
        return ","
    raise _ambiguous(with_comma[0])


def _could_be_decimals_parted_by_commas(word: str) -> bool:
    """True for 0,5 and 0,5,0,25 and 1,05. False for 1,2,3 and 0,1."""
    cells = word.split(",")
    pairs = len(cells) % 2 == 0 and set(cells[::2]) == {"0"} and not set(cells) <= {"0", "1"}
    pairs = pairs and all(cell.isdecimal() for cell in cells)
    return pairs or bool(re.search(r",0\d|(?:^|,)-0,[1-9]", word))


def _could_be_indexed(words: list[str]) -> bool:
    firsts = [word.partition(",")[0] for word in words]
    return all(map(str.isdecimal, firsts)) and all(a < b for a, b in pairwise(map(float, firsts)))


def _ambiguous(word: str) -> ValueError:
    return ValueError(
        f"the comma in {word!r:.40} is ambiguous; set the decimal option to ',' if it is a "
        "decimal comma, or to '.' if it separates values"
    )
