"""The per-symbol loops, compiled by Numba and vectorized across frames.

A kernel reads like code for one frame, but every value in it is `Lanes`: one number for each
frame of the batch. `lanes`, `elementary`, `rows` and `compiler` make that work, and need not be
read to follow the algorithms in the other modules.
"""
