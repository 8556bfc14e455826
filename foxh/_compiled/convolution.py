"""The density of a sum of two positive variables, with a small relative error in the far tail too.

A table describes the density of the logarithm of a variable. Its first row holds the logarithm of that
density at start + k step, and its second row the error of the first.
"""

import math

import numpy as np

from foxh._compiled.jit import compiled
from foxh._types import ROUNDOFF, Reals

STENCIL = 16
"""Points in one interpolation."""

_BARYCENTRIC = tuple(float((-1) ** k * math.comb(STENCIL - 1, k)) for k in range(STENCIL))
_NEGLIGIBLE = 42.0
_COARSE_TOLERANCE = 1e-8  # of the rule of twice the step; the error then squares
_MAX_HALVINGS = 14


@compiled
def _at(table: Reals, start: float, step: float, x: float) -> tuple[float, float]:
    """The interpolated entry and its error. Outside, a chord continues the table: a bound if it is concave."""
    position = (x - start) / step
    first, last = STENCIL // 2 - 1, table.shape[1] - STENCIL // 2
    if not first <= position < last:
        k = first - 1 if position < first else last
        return table[0, k] + (position - k) * (table[0, k + 1] - table[0, k]), 1.0
    k = int(position)
    error = max(table[1, k], table[1, k + 1]) + 2 * ROUNDOFF * abs(position * (table[0, k + 1] - table[0, k]))
    if position == k:
        return table[0, k], error
    above = below = 0.0
    for j in range(STENCIL):
        weight = _BARYCENTRIC[j] / (position - (k - first + j))
        above += weight * (table[0, k - first + j] - table[0, k])
        below += weight
    return table[0, k] + above / below, error


@compiled
def interpolate(table: Reals, start: float, step: float, x: Reals) -> Reals:
    result = np.empty((2, len(x)))
    for i in range(len(x)):
        result[0, i], result[1, i] = _at(table, start, step, x[i])
    return result


@compiled
def add_variables(
    a: Reals, a_start: float, a_step: float, b: Reals, b_start: float, b_step: float, x: Reals
) -> Reals:
    """The table of A + B at x: ∫ a(x - log(1 + e^v)) b(x - log(1 + e^-v)) dv, where v = log(B/A)."""
    result = np.empty((2, len(x)))
    for i in range(len(x)):
        low, high, step = min(b_start - x[i], 0.0) - 2, max(x[i] - a_start, 0.0) + 2, 0.25
        for _ in range(_MAX_HALVINGS):
            first = math.floor(low / step)
            count = math.ceil(high / step) - first + 1
            levels, errors = np.empty(count), np.empty(count)
            for k in range(count):
                v = (first + k) * step
                rest = math.log1p(math.exp(-abs(v)))
                a_level, a_error = _at(a, a_start, a_step, x[i] - rest - max(v, 0.0))
                b_level, b_error = _at(b, b_start, b_step, x[i] - rest + min(v, 0.0))
                levels[k], errors[k] = a_level + b_level, a_error + b_error
            top = levels.max()
            total = alternating = error = 0.0
            low, high = math.inf, -math.inf
            for k in range(count):
                if levels[k] > top - _NEGLIGIBLE:
                    term = math.exp(levels[k] - top)
                    total += term
                    alternating += term if k % 2 else -term
                    error += term * (errors[k] + (count if k == 0 or k == count - 1 else 0))
                    low, high = min(low, (first + k - 1) * step), (first + k + 1) * step
            coarse, error = abs(alternating) / total, error / total
            result[0, i] = top + math.log(total * step)
            result[1, i] = (
                error + ROUNDOFF * (16 + 3 * abs(top)) + (coarse if coarse > _COARSE_TOLERANCE else coarse**2)
            )
            if coarse < _COARSE_TOLERANCE or coarse < error / 4 < 0.1:
                break
            step /= 2
    return result
