"""A slow, literal float64 reading of the paper, with dense matrices and enumeration.

It shares no code with the package.
"""

import itertools

import numpy as np
from scipy.special import expit, log_expit, logsumexp


def window(values, start, length):
    """values[start : start + length], with zeros outside the block."""
    return np.array(
        [values[i] if 0 <= i < len(values) else 0.0 for i in range(start, start + length)]
    )


def channel_matrix(h, rows):
    H = np.zeros((rows, rows + len(h) - 1))
    for row in range(rows):
        for k, tap in enumerate(h):
            H[row, row + len(h) - 1 - k] = tap
    return H


def taps_and_variance(H, z, own, N0, varying, fixed_z):
    s, identity = H[:, own], np.eye(len(H))
    covariance = H @ np.diag(z) @ H.T
    if varying:
        c = np.linalg.solve(covariance + (1 - z[own]) * np.outer(s, s) + N0 * identity, s)  # (2)
        return c, c @ s * (1 - s @ c)  # (6)
    c = np.linalg.solve(H @ np.diag(fixed_z) @ H.T + N0 * identity, s)  # (21)
    return c, c @ (covariance - z[own] * np.outer(s, s) + N0 * identity) @ c  # (26)


def le(r, h, N0, prior, varying, length=None, lead=None):
    Ld = len(h) - 1
    length = length or 3 * len(h) + 6
    lead = (length - len(h)) // 2 if lead is None else lead
    H, own = channel_matrix(h, length), Ld + lead
    mean = np.tanh(prior / 2)
    llr = np.zeros(len(prior))
    for n in range(len(prior)):
        x, z = (window(values, n - own, length + Ld) for values in (mean, 1 - mean**2))
        c, variance = taps_and_variance(H, z, own, N0, varying, np.ones(length + Ld))
        y = c @ (window(r, n - lead, length) - H @ x + mean[n] * H[:, own])
        llr[n] = 2 * (c @ H[:, own]) * y / variance
    return llr


def mixture(llrs, log_probabilities):
    """The form shared by (13) and (20)."""
    plus, minus = (logsumexp(log_probabilities + log_expit(sign * llrs)) for sign in (1, -1))
    return plus - minus


def mapping_13(y, p0, variance, d, past):
    decided = np.where(past >= 0, 1.0, -1.0)
    candidates = np.array(list(itertools.product([1.0, -1.0], repeat=len(d))))
    llrs = 2 * p0 * (y - (candidates - decided) @ d) / variance  # (10)
    return mixture(llrs, log_expit(candidates * past).sum(axis=1))


def mean_error(d, past):
    """(8), with tanh(L/2) − sign(L) written so that it keeps its digits."""
    return d @ (-2 * np.where(past >= 0, 1.0, -1.0) * expit(-np.abs(past)))


def mapping_20(y, p0, variance, d, past):
    if len(past) == 0:
        return 2 * p0 * y / variance
    log_clean, log_wrong = log_expit(np.abs(past)).sum(), log_expit(-np.abs(past))
    # Once mistakes are rare enough, the chance of any is the sum of their chances.
    log_burst = np.log(-np.expm1(log_clean)) if log_wrong.max() > -40 else logsumexp(log_wrong)
    given_burst = d @ (-2 * np.where(past >= 0, 1.0, -1.0) * np.exp(log_wrong - log_burst))
    phi = p0 * (y - given_burst) / variance
    llrs = np.array([2 * p0 * y / variance, 2 * phi / (1 + abs(phi))])  # (16), (19)
    return mixture(llrs, np.array([log_clean, log_burst]))


def dfe(r, h, N0, prior, varying, mapping, symbols=None, length=None):
    """Rows: the LLR, the decision, and Y − X̂ − E(I)."""
    Ld, N = len(h) - 1, len(prior)
    length = length or 2 * len(h) + 7
    H = channel_matrix(h, length)
    s = H[:, Ld]
    mean = np.tanh(prior / 2)
    decided, posterior, rows = np.zeros(N), np.zeros(N), []
    for n in range(N):
        z = np.r_[np.zeros(Ld), window(1 - mean**2, n, length)]
        c, variance = taps_and_variance(H, z, Ld, N0, varying, np.r_[np.zeros(Ld), np.ones(length)])
        p0 = c @ s
        x = np.r_[window(decided, n - Ld, Ld), window(mean, n, length)]
        y = c @ (window(r, n, length) - H @ x + mean[n] * s)  # (4)
        inside = min(n, Ld)
        d, past = (H.T @ c)[Ld - inside : Ld], posterior[n - inside : n]  # (3)
        if mapping == "proposed":
            llr = mapping_20(y, p0, variance, d, past)
        elif mapping == "enumerated":
            llr = mapping_13(y, p0, variance, d, past)
        else:
            llr = 2 * p0 * y / variance  # (7)
        posterior[n] = symbols[n] * np.inf if mapping == "ideal" else llr + prior[n]
        decided[n] = 1.0 if posterior[n] >= 0 else -1.0
        rows.append([llr, decided[n], (y - mean_error(d, past)) / p0 - decided[n]])
    return np.array(rows).T


def bidfe(r, h, N0, prior, varying, mapping, combiner, symbols=None, length=None):
    """The combined LLR, and the estimate (50)."""
    Lf, Xf, Uf = dfe(r, h, N0, prior, varying, mapping, symbols, length)
    reverse = None if symbols is None else symbols[::-1]
    Lb, Xb, Ub = dfe(r[::-1], h[::-1], N0, prior[::-1], varying, mapping, reverse, length)[:, ::-1]
    Uf, Ub = Uf[Xf == Xb], Ub[Xf == Xb]
    rho = Uf @ Ub / np.sqrt(Uf @ Uf) / np.sqrt(Ub @ Ub) if len(Uf) >= 6 else 1.0  # (50)
    if combiner == "mean" or rho > 1 - 1e-4:
        return (Lf + Lb) / 2, rho
    if combiner == "whitening":
        return combiner_47(Lf, Lb, rho, Uf @ Uf, Ub @ Ub), rho
    return (Lf + Lb) / (1 + rho), rho  # (48)


def combiner_47(Lf, Lb, rho, Nf, Nb):
    cross = rho * np.sqrt(Nf * Nb)
    return (Nb - cross) / ((1 - rho**2) * Nb) * Lf + (Nf - cross) / ((1 - rho**2) * Nf) * Lb


def bit_llrs(log_weights, signs):
    """Posterior LLRs from a list of sequences (rows of ±1) and their log-probabilities."""
    return np.array(
        [logsumexp(log_weights[x > 0]) - logsumexp(log_weights[x < 0]) for x in signs.T]
    )


def map_by_enumeration(r, h, N0, prior):
    sequences = np.array(list(itertools.product([1.0, -1.0], repeat=len(prior))))
    distances = np.array([((r - np.convolve(x, h)) ** 2).sum() for x in sequences])
    return bit_llrs(sequences @ prior / 2 - distances / (2 * N0), sequences) - prior


def encode(message, generators, feedback=None):
    """A shift register, one bit at a time. The top bit of an octal number is the newest."""
    length = max(g.bit_length() for g in [*generators, feedback or 1])
    polynomials = [[int(digit) for digit in f"{g:0{length}b}"] for g in generators]
    loop = [int(digit) for digit in f"{feedback or 0:0{length}b}"][1:]
    register, coded = [0] * (length - 1), []
    for bit in [*message, *[None] * (length - 1)]:
        fed_back = int(np.dot(loop, register)) % 2
        newest = 0 if bit is None else int(bit) ^ fed_back
        coded += [int(np.dot(p, [newest, *register])) % 2 for p in polynomials]
        register = [newest, *register][:-1]
    return np.array(coded)


def decode_by_enumeration(llr, message_bits, generators, feedback=None):
    messages = np.array(list(itertools.product([0, 1], repeat=message_bits)))
    codewords = 1.0 - 2 * np.array([encode(m, generators, feedback) for m in messages])
    log_weights = codewords @ llr / 2
    return bit_llrs(log_weights, codewords) - llr, bit_llrs(log_weights, 1.0 - 2 * messages)


def equalize(scheme, r, h, N0, prior, symbols=None, length=None, lead=None):
    """Any scheme of the table, given as its row."""
    varying = scheme.filters == "tv"
    if scheme.structure == "le":
        return le(r, h, N0, prior, varying, length, lead)
    if scheme.structure == "dfe":
        return dfe(r, h, N0, prior, varying, scheme.mapping, symbols, length)[0]
    if scheme.structure == "bidfe":
        return bidfe(r, h, N0, prior, varying, scheme.mapping, scheme.combiner, symbols, length)[0]
    return map_by_enumeration(r, h, N0, prior)
