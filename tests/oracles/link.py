"""The law of a link's amplitude on the real axis: no series, no contour, and no code of the packages.

Each table holds the logarithm of the density of log(X/n), where X is a sum of n elements.
"""

import math

import numpy as np
from scipy import integrate, interpolate, special

DENSITY = 128  # points for each unit of a logarithm
GRID = np.arange(-48 * DENSITY, 7 * DENSITY + 1) / DENSITY
STENCIL = np.arange(-5, 7)
LAGRANGE = interpolate.BarycentricInterpolator(STENCIL, np.eye(len(STENCIL)))


def log_kummer(m, x):
    """log 1F1(1 - m; 1; -x). For large x scipy is slow, and DLMF 13.7.2 takes over."""
    far = x > max(200, m * m)
    result, term, total = np.empty(x.shape), 1.0, 1.0
    result[~far] = np.log(special.hyp1f1(1 - m, 1, -x[~far]))
    for k in range(30):
        term = term * ((1 - m + k) ** 2 / (k + 1)) / x[far]
        total = total + term
    result[far] = (m - 1) * np.log(x[far]) - special.gammaln(m) + np.log(total)
    return result


def log_envelope_density(K, m, delta, omega, r):
    """The shadowed Rice density, averaged over the phase difference of the rays."""
    theta = (np.arange(192) + 0.5) * np.pi / 192
    mean = K * (1 + delta * np.cos(theta))
    x = (np.asarray(r)[..., None] ** 2) * (1 + K) / omega
    share = mean / (m + mean)
    kummer = log_kummer(m, share * x)
    log_power = special.logsumexp(-m * np.log1p(mean / m) - x * (1 - share) + kummer, axis=-1) - math.log(192)
    return log_power + np.log(2 * np.asarray(r) * (1 + K) / omega)


class Table:
    def __init__(self, count, centre, levels):
        self.count, self.centre = count, centre
        # Straight lines continue the table far to both sides.
        away = np.arange(1, len(GRID) + 1)
        before = levels[0] - away[::-1] * (levels[DENSITY] - levels[0]) / DENSITY
        self._levels = np.concatenate([before, levels, levels[-1] + away * (levels[-1] - levels[-2])])

    def _locate(self, w):
        position = (w - self.centre) * DENSITY
        index = np.floor(position).astype(int)
        return index + len(GRID) - round(GRID[0] * DENSITY), LAGRANGE(position - index)

    def __call__(self, w):
        index, weights = self._locate(np.asarray(w))
        return (self._levels[index[..., None] + STENCIL] * weights).sum(axis=-1)

    def shifted(self, shifts):
        """The table at GRID + shift, in a row for each shift."""
        indices, weights = self._locate(shifts)
        starts = indices + round(GRID[0] * DENSITY) + STENCIL[0]
        length = len(GRID) + len(STENCIL) - 1
        return np.array([np.correlate(self._levels[k : k + length], w) for k, w in zip(starts, weights, strict=True)])

    def __add__(self, other):
        count, fewer = self.count + other.count, min(self.count, other.count)
        shares = np.log([self.count / count, other.count / count])
        centre = np.logaddexp(self.centre + shares[0], other.centre + shares[1])
        # An upper tail tilts the law of each part, and widens it.
        reach = 22 / fewer + 14 / math.sqrt(fewer) + abs(self.centre - other.centre)
        step = 2.0 ** math.floor(math.log2(min(0.07, 0.13 / math.sqrt(fewer))))
        v = shares[1] - shares[0] + step * np.arange(-round(reach / step), round(reach / step))
        levels = self.shifted(centre - np.logaddexp(0, v) - shares[0])
        levels += other.shifted(centre - np.logaddexp(0, -v) - shares[1])
        return Table(count, centre, special.logsumexp(levels, axis=0) + math.log(step))

    def __mul__(self, times):
        if times == 1:
            return self
        half = self * (times // 2)
        return half + half + self if times % 2 else half + half


def element_table(first, second):
    """The density of log R₁ + log R₂ is a convolution, which the trapezoid rule takes on the grid."""
    u = np.arange(-56 * DENSITY, 7 * DENSITY) / DENSITY
    a, b = (log_envelope_density(*hop[:3], 1.0, np.exp(u)) + u for hop in (first, second))
    levels = []
    for w in GRID:
        count = round((2 * u[-1] - w) * DENSITY) + 1  # pairs whose logarithms add up to w
        terms = a[-count:] + b[-count:][::-1]
        levels.append(terms.max() + math.log(np.exp(terms - terms.max()).sum() / DENSITY))
    return Table(1, math.log(first[3] * second[3]) / 2, np.array(levels))


class Amplitude:
    """h_P Y / A0, for groups of (elements, first hop, second hop); a hop is (K, m, delta, omega)."""

    def __init__(self, groups):
        tables = [element_table(first, second) * count for count, first, second in groups]
        self._table = sum(tables[1:], tables[0])
        body = self._table.centre + np.linspace(-6, 3, 20001)
        self._mode = body[np.argmax(self._table(body))]

    def _integral(self, exponent, low, high, w):
        """∫ density(u) exp(exponent (w - u)) du."""
        width = 0.2 / math.sqrt(self._table.count)
        offsets = width * 2.0 ** np.arange(-9, 10)
        marks = np.concatenate([centre + sign * offsets for centre in (w, self._mode) for sign in (-1, 1)])
        edges = np.unique(np.clip([low, high, *marks], low, high))
        parts = integrate.tanhsinh(
            lambda u: self._table(u) + exponent * (w - u), edges[:-1], edges[1:], log=True, rtol=-33, minlevel=4
        )
        return np.exp(np.real(parts.integral)).sum()

    def cdf_and_density(self, y, gamma):
        """The CDF at y, and y times the density."""
        w = math.log(y / self._table.count)
        below = self._integral(0, min(w, self._mode) - 40, w, w)
        if gamma is None:
            return below, math.exp(self._table(w))
        above = self._integral(gamma**2, w, max(w, self._mode) + 6, w)
        return below + above, gamma**2 * above

    def sf(self, y, gamma):
        w = math.log(y / self._table.count)
        return self._mean(lambda u: -np.expm1(gamma**2 * (w - u)) if gamma else np.ones(u.shape), w)

    def moment(self, order):
        """Of Y, for an order well above -2L."""
        return self._mean(lambda u: (self._table.count * np.exp(u)) ** order, self._mode - 40)

    def mean(self, function, gamma):
        """E[function(W)], for a function that is smooth in log W and vanishes like W² at 0."""

        def at(u):
            y = self._table.count * np.exp(u)
            if not gamma:
                return function(y)
            edges = np.unique(np.minimum([0, 1 / gamma**2, 8 / gamma**2, 40 / gamma**2, *range(2, 80, 2)], 80))
            t, weights = gauss(edges[edges <= 40 / gamma**2], 20)
            return function(y[:, None] * np.exp(-t)) @ (weights * gamma**2 * np.exp(-(gamma**2) * t))

        return self._mean(at, self._mode - 25)

    def _mean(self, function, low):
        offsets = np.outer([-1, 1], np.cumsum(np.minimum(1.2 ** np.arange(100) * 0.02 / self._table.count**0.5, 0.5)))
        marks = np.append(offsets + self._mode, low + offsets[1] / 8)
        u, weights = gauss(np.unique(np.clip([low, *marks], low, max(low, self._mode) + 6)), 12)
        return (np.exp(self._table(u)) * function(u)) @ weights


def gauss(edges, order):
    nodes, weights = np.polynomial.legendre.leggauss(order)
    halves = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + halves * (nodes + 1)).ravel(), (halves * weights).ravel()
