"""Decision feedback with the LLR mappings (7), (13) and (20), and the BiDFE's combiners."""

import numpy as np

from .compiler import Fixed, Lanes, Rows, flush_subnormals, formula, kernel, restore
from .formulas import (
    conventional_llr,
    correlation,
    equal_variance_llr,
    proposed_llr,
    sign_probabilities,
    whitening_llr,
    wrong_probability,
)
from .lanes import filled
from .rows import scratch

CONVENTIONAL, PROPOSED, ENUMERATED, IDEAL = range(4)
MAPPINGS = {
    "conventional": CONVENTIONAL,
    "proposed": PROPOSED,
    "enumerated": ENUMERATED,
    "ideal": IDEAL,
}


@formula
def _enumerated_llr(
    output: Lanes, snr: Lanes, taps: Rows, first: int, doubt: Rows, memory: int, patterns: Rows
) -> Lanes:
    """(13). `patterns` holds pairs: the output less a pattern's error, and its probability."""
    patterns[0] = output
    patterns[1] = 1.0
    for k in range(memory):
        slip, wrong = np.where(doubt[k] > 0.0, -2.0, 2.0) * taps[first + k], abs(doubt[k])
        known = 2 << k
        for j in range(0, known, 2):
            patterns[known + j] = patterns[j] - slip
            patterns[known + j + 1] = patterns[j + 1] * wrong
            patterns[j + 1] *= 1.0 - wrong
    plus = minus = filled(output, 0.0)
    for j in range(0, 2 << memory, 2):
        given_plus, given_minus = sign_probabilities(conventional_llr(patterns[j], snr))
        plus += given_plus * patterns[j + 1]
        minus += given_minus * patterns[j + 1]
    return np.log(plus / minus)


@kernel
def feed_back(
    output: Rows,
    snr: Rows,
    mean: Rows,
    prior: Rows,
    taps: Rows,
    taps_step: int,
    memory: Fixed,
    mapping: Fixed,
    patterns: Rows,
    llr: Rows,
    decisions: Rows,
    noise: Rows,
    noise_variance: Rows,
) -> None:
    """Completes (4) in `output` by putting decisions in place of the past symbols' prior means.

    The tap on x[n − 1 − k] is `taps[n * taps_step + k]`. Ideal feedback reads `decisions`; the
    other mappings write them. `noise` gets Y − X̂ − E(I), and `noise_variance`, unless it is
    empty, Var(V) + Var(I).
    """
    surprise = scratch(output, memory + 1)  # X̂ − E(x), latest first
    doubt = scratch(output, memory + 1)  # X̂ · Pr(X̂ is wrong)
    mode = flush_subnormals()
    never = wrong_probability(filled(output, np.inf))
    for k in range(memory + 1):
        surprise[k], doubt[k] = 0.0, never

    for n in range(len(output)):
        first = n * taps_step
        y = output[n]
        leaning = filled(y, 0.0)
        p_clean, p_burst = filled(y, 1.0), never
        for k in range(memory - 1, -1, -1):
            y -= taps[first + k] * surprise[k]
            leaning += taps[first + k] * doubt[k]
            first_wrong = p_clean * abs(doubt[k])
            p_burst += first_wrong
            p_clean -= first_wrong
        mean_error = -2.0 * leaning  # (8)

        if mapping == PROPOSED:
            extrinsic = proposed_llr(y, snr[n], mean_error, p_clean, p_burst)
        elif mapping == ENUMERATED:
            extrinsic = _enumerated_llr(y, snr[n], taps, first, doubt, memory, patterns)
        else:
            extrinsic = conventional_llr(y, snr[n])
        if len(noise_variance) > 0:
            total = 1.0 / snr[n]
            for k in range(memory):
                tap, wrong = taps[first + k], abs(doubt[k])
                total += tap * tap * 4.0 * wrong * (1.0 - wrong)  # (9)
            noise_variance[n] = total

        for k in range(memory - 1, 0, -1):
            surprise[k], doubt[k] = surprise[k - 1], doubt[k - 1]
        if mapping == IDEAL:
            decision = decisions[n]
        else:
            posterior = extrinsic + prior[n]
            decision = decisions[n] = np.where(posterior >= 0.0, 1.0, -1.0)
            doubt[0] = decision * wrong_probability(posterior)
        surprise[0] = decision - mean[n]
        output[n] = y
        llr[n] = extrinsic
        noise[n] = y - decision - mean_error
    restore(mode)


@kernel
def estimate_rho(
    forward: Rows, backward: Rows, forward_decisions: Rows, backward_decisions: Rows, rho: Rows
) -> None:
    """(50) from the two noises, over the symbols on which both directions agree."""
    cross = forward_energy = backward_energy = filled(forward, 0.0)
    for n in range(len(forward)):
        agree = forward_decisions[n] * backward_decisions[n] > 0.0
        f, b = agree * forward[n], agree * backward[n]
        cross += f * b
        forward_energy += f * f
        backward_energy += b * b
    rho[0] = correlation(cross, forward_energy, backward_energy)


@kernel
def combine(
    forward: Rows, backward: Rows, rho: Rows, forward_variance: Rows, backward_variance: Rows
) -> None:
    """Overwrites `forward` with (47), or with (48) if the variances are empty."""
    estimate = rho[0]
    for n in range(len(forward)):
        if len(forward_variance) > 0:
            ratio = forward_variance[n] / backward_variance[n]
            forward[n] = whitening_llr(forward[n], backward[n], estimate, ratio)
        else:
            forward[n] = equal_variance_llr(forward[n], backward[n], estimate)
