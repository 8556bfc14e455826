"""Logarithms of products of gamma functions, each with a bound on its rounding error.

Imaginary parts are right modulo 2π, which is all that an integrand needs.
"""

import cmath
import math

import numpy as np

from foxh._compiled.jit import compiled
from foxh._types import ROUNDOFF, Complexes, Reals

# B_2k / (2k (2k - 1)), DLMF 5.11.1, highest order first. At |x| = 8 the next term is 3e-19.
_STIRLING = (
    77683 / 5796,
    -174611 / 125400,
    43867 / 244188,
    -3617 / 122400,
    1 / 156,
    -691 / 360360,
    1 / 1188,
    -1 / 1680,
    1 / 1260,
    -1 / 360,
    1 / 12,
)
_STIRLING_RADIUS = 8.0
_OFF_POLE = 1e-30  # stands in for a distance of zero, so that a zero of 1/Γ has a logarithm
_RESCALE = 1e150


@compiled
def _log_gamma_right(x: complex) -> complex:
    """log Γ(x) for Re x >= 0, by Stirling's series at y = x + n.

    Γ(x) = Γ(y) y^-n Π y/(x + k) keeps every logarithm small when x is small.
    """
    n = 0
    if abs(x.imag) < _STIRLING_RADIUS and x.real < _STIRLING_RADIUS:
        n = max(0, math.ceil(math.sqrt(_STIRLING_RADIUS**2 - x.imag**2) - x.real))
    y = x + n
    inverse = 1 / y
    series = 0j
    for coefficient in _STIRLING:
        series = series * (inverse * inverse) + coefficient
    result = (x - 0.5) * cmath.log(y) - (y - n) + series * inverse
    if n == 0:
        return result + 0.5 * math.log(2 * math.pi)
    above, below = complex(math.sqrt(2 * math.pi) * math.exp(-n)), 1 + 0j
    for k in range(n):
        above *= y
        below *= x + k
    return result + cmath.log(above / below)


@compiled
def _log_gamma(x: complex) -> tuple[complex, float, float]:
    """log Γ(x), its rounding error, and a bound on the modulus of its derivative."""
    modulus = abs(x)
    nearest = min(np.rint(x.real), 0.0)
    rest = x - nearest
    if rest == 0:
        rest = complex(_OFF_POLE)
    growth = math.log(2 + modulus)
    slope = growth + 1 / abs(rest)
    if x.real > 0:
        value = _log_gamma_right(x)
    else:  # DLMF 5.5.3
        if abs(x.imag) > 10:
            side = math.copysign(math.pi, x.imag)
            log_sine = complex(side * x.imag - math.log(2), side * (0.5 - rest.real))
        else:
            log_sine = cmath.log(cmath.sin(math.pi * rest))
        value = complex(math.log(math.pi), math.pi * (nearest % 2)) - log_sine - _log_gamma_right(1 - x)
        slope += math.pi
        growth += 1
    return value, ROUNDOFF * (12 + 2 * modulus * (1 + growth) + abs(value.real)), slope


@compiled
def log_product(table: Reals, s: Complexes) -> tuple[Complexes, Reals]:
    """The logarithm of Π f(offset + slope s)^power, and its absolute error.

    A row of `table` is (Re offset, Im offset, slope, power, kind, error of the offset, error of the slope).
    f is Γ for kind 0, the identity for kind 1 and exp for kind 2.
    """
    logs = np.empty(len(s), np.complex128)
    errors = np.empty(len(s))
    for i in range(len(s)):
        total, squares, bias = 0j, 0.0, 0.0
        for row in range(len(table)):
            slope, power, kind = table[row, 2], table[row, 3], table[row, 4]
            x = complex(table[row, 0] + slope * s[i].real, table[row, 1] + slope * s[i].imag)
            if kind == 0:
                value, rounding, derivative = _log_gamma(x)
            elif kind == 1:
                value = cmath.log(x if x != 0 else complex(_OFF_POLE))
                rounding, derivative = ROUNDOFF * (2 + abs(value)), 1 / max(abs(x), _OFF_POLE)
            else:
                value, rounding, derivative = x, 0.0, 1.0
            total += power * value
            # Roundings are independent and add in squares. An error of x is common to a whole line.
            squares += (power * rounding) ** 2 + (ROUNDOFF * abs(total)) ** 2
            bias += abs(power) * derivative * (table[row, 5] + table[row, 6] * abs(s[i]) + ROUNDOFF * abs(x))
        logs[i] = total
        errors[i] = math.sqrt(squares) + bias
    return logs, errors


@compiled
def rising_sum(weights: Reals, shape: float, x: Complexes) -> tuple[Complexes, Reals, Reals]:
    """Σ_j weights[j] (shape + x)_j / (shape)_j, as (mantissa, error, scale)."""
    count = len(x)
    x_re, x_im = x.real.copy(), x.imag.copy()
    term_re, term_im = np.ones(count), np.zeros(count)
    sum_re, sum_im = np.zeros(count), np.zeros(count)
    error, scale = np.zeros(count), np.zeros(count)
    for j in range(len(weights)):
        weight, inverse = weights[j], 1 / (shape + j)
        # The j roundings of a term are independent, and so are those of the sum.
        rounding = abs(weight) * ROUNDOFF * (3 + 2 * math.sqrt(j))
        for i in range(count):
            re, im = term_re[i], term_im[i]
            sum_re[i] += weight * re
            sum_im[i] += weight * im
            error[i] += rounding * (abs(re) + abs(im))
            term_re[i] = re + (re * x_re[i] - im * x_im[i]) * inverse
            term_im[i] = im + (re * x_im[i] + im * x_re[i]) * inverse
        if j % 8 == 0:
            for i in range(count):
                if abs(term_re[i]) + abs(term_im[i]) > _RESCALE:
                    for part in (term_re, term_im, sum_re, sum_im, error):
                        part[i] *= 2.0**-300
                    scale[i] += 300
    return sum_re + 1j * sum_im, error, scale * math.log(2)
