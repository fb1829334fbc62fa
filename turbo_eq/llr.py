"""The DFE's three mappings from its output y to an extrinsic LLR, for use on their own.

`gain` is p0 and `variance` is Var(v). `feedback` is d, and `past` holds the posterior LLRs of the
past symbols in the same order, on its last axis; their signs are the decisions that were fed back.
"""

import numpy as np
from numpy.typing import ArrayLike

from .checks import Floats, positive_array, real_array
from .kernels import formulas
from .limits import MAX_ERROR_PATTERNS

__all__ = ["burst_llr", "conventional", "enumerated", "proposed"]


def conventional(y: ArrayLike, gain: ArrayLike, variance: ArrayLike) -> Floats:
    """(7), which trusts every past decision.

    >>> float(conventional(0.5, gain=0.8, variance=0.16))
    5.0
    """
    return formulas.conventional_llr(*_unbiased(y, gain, variance)[:2])


def enumerated(
    y: ArrayLike, gain: ArrayLike, variance: ArrayLike, feedback: ArrayLike, past: ArrayLike
) -> Floats:
    """(13): (10) averaged over every pattern of wrong past decisions."""
    output, snr, p0 = _unbiased(y, gain, variance)
    slips, wrong = _mistakes(feedback, past)
    memory = slips.shape[-1]
    if 2**memory > MAX_ERROR_PATTERNS:
        raise ValueError(f"(13) needs 2^{memory} error patterns; the limit is {MAX_ERROR_PATTERNS}")
    plus = minus = np.zeros(())
    for pattern in np.arange(2**memory)[:, np.newaxis] >> np.arange(memory) & 1:
        probability = np.where(pattern, wrong, 1 - wrong).prod(axis=-1)
        given = formulas.conventional_llr(output - slips @ pattern / p0, snr)
        given_plus, given_minus = formulas.sign_probabilities(given)
        plus, minus = plus + probability * given_plus, minus + probability * given_minus
    return np.log(plus) - np.log(minus)


def proposed(
    y: ArrayLike, gain: ArrayLike, variance: ArrayLike, feedback: ArrayLike, past: ArrayLike
) -> Floats:
    """(20): two cases only, a clean past and a past with some error."""
    output, snr, p0 = _unbiased(y, gain, variance)
    slips, wrong = _mistakes(feedback, past)
    log_clean = np.log1p(-wrong).sum(axis=-1)
    p_burst = np.maximum(-np.expm1(log_clean), formulas.wrong_probability(np.inf))
    mean_error = (slips * wrong).sum(axis=-1) / p0  # (8)
    return formulas.proposed_llr(output, snr, mean_error, np.exp(log_clean), p_burst)


def burst_llr(phi: ArrayLike) -> Floats:
    """(19): the LLR given that some past decision is wrong. It never leaves ±2."""
    return formulas.burst_llr(real_array("phi", phi), 1.0)


def _unbiased(y: ArrayLike, gain: ArrayLike, variance: ArrayLike) -> tuple[Floats, Floats, Floats]:
    p0 = positive_array("gain", gain)
    return real_array("y", y) / p0, p0**2 / positive_array("variance", variance), p0


def _mistakes(feedback: ArrayLike, past: ArrayLike) -> tuple[Floats, Floats]:
    """What each past decision adds to y if it is wrong, and the chance that it is."""
    taps = np.atleast_1d(real_array("feedback", feedback))
    llr = np.atleast_1d(real_array("past", past, allow_infinite=True))
    if llr.shape[-1] != taps.shape[-1]:
        raise ValueError(f"past has {llr.shape[-1]} LLRs; expected {taps.shape[-1]}, one a tap")
    return -2 * taps * np.where(llr >= 0, 1, -1), formulas.wrong_probability(llr)
