"""Random parameters."""

import math

import numpy as np


def dyadic(rng, low, high, size=None):
    """Multiples of 1/64, so that sums and differences are exact."""
    return (np.round(rng.uniform(low, high, size) * 64) / 64).tolist()


def log_uniform(rng, low, high, size=None):
    return np.exp(rng.uniform(math.log(low), math.log(high), size)).tolist()
