"""What the name of a column, key or variable says about its values."""

import re

# h, taps, and such numbered names as h0, h[0] and tap_1.
TAP_NAME = re.compile(
    r"(?:[a-z]|taps?|coef\w*?|values?|var)(?P<number>[ _]?[\[(]?-?\d++[\])]?)?", re.IGNORECASE
)
DECIBELS = re.compile(r"(?:dB|Db|(?<![A-Za-z])(?:db|DB))m?(?![a-z])")
# In a title, "10 dB" and "SNR (dB): 10" are not the unit of the values.
ONE_LEVEL = re.compile(r"\b\d++[ -]?dB|dB\W?[ ]?[:=] *+-?\d", re.IGNORECASE)


def check_not_decibels(name: str) -> None:
    if DECIBELS.search(ONE_LEVEL.sub("", name)):
        raise ValueError(
            f"{name.strip()!r:.40} says the values are in dB; give amplitudes with their signs, "
            "10**(dB/20), under a name without dB"
        )
