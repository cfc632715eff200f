"""A natural log for compiled loops. A call to the C library's would keep a loop from being vectorised."""

import math

import numpy as np

from rtflow.core.jit import helper

MANTISSA_BITS = 52
ROOT_HALF = int(np.float64(0.5**0.5).view(np.int64))


@helper
def log(x: float) -> float:
    """Good to 1e-12 for a finite x above 1e-300, and -inf unless x is positive.

    With x = m 2^n and m within √2 of 1, ln m = 2 artanh(z), where z = (m - 1) / (m + 1) is small.
    """
    bits = np.float64(x).view(np.int64)
    n = (bits - ROOT_HALF) >> MANTISSA_BITS
    m = np.int64(bits - (n << MANTISSA_BITS)).view(np.float64)
    z = (m - 1.0) / (m + 1.0)
    square = z * z
    tail = 1 / 7 + square * (1 / 9 + square * (1 / 11 + square / 13))
    artanh = z * (1 + square * (1 / 3 + square * (1 / 5 + square * tail)))
    return float(np.int32(n)) * math.log(2.0) + 2.0 * artanh if x > 0.0 else -math.inf
