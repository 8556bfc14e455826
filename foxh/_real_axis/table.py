"""Densities of positive variables, tabulated in logarithms so that both tails keep their relative accuracy."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from foxh._compiled.convolution import TERMS, combine, interpolate
from foxh._estimate import LogValues
from foxh._samples import significant_span
from foxh._types import ROUNDOFF, Reals

DEPTH = 1500.0
"""How far below its peak a table follows the logarithm of a density: enough to show that a value underflows."""

# A sum draws on its parts well below its own argument: on pairs by exp(-42), on their sums by as much again.
_MARGIN = 140.0
_NODES = chebyshev.chebpts1(TERMS)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, TERMS - 1)).T
_TO_SLOPES = chebyshev.chebval([-1, *_NODES, 1], chebyshev.chebder(np.eye(TERMS)))  # at the ends and the nodes
_NEAREST_NODE = np.abs((2 * np.arange(TERMS)[:, None] + 1) / TERMS - 1 - _NODES).argmin(axis=1)
_MAX_SPLITS = 18
_MAX_PANELS = 2048
_HOPELESS = 1e-6  # an error that marks the ends, where the tables of the parts have run out


class NotADensityError(Exception):
    """A function is not positive, or its table would be too long."""


def _span(x: Reals, levels: Reals, reach: float) -> tuple[int, int]:
    """The indices just outside the part that a table keeps."""
    first, last = significant_span(levels, levels.max() - DEPTH)
    lowest = np.interp(x[levels.argmax()] - reach, x, levels)
    return max(first, significant_span(levels, lowest - _MARGIN)[0]), last


@dataclass(frozen=True, eq=False)
class DensityTable:
    """The logarithm of the density of v = log X, in the layout of `foxh._compiled.convolution`."""

    rows: Reals
    reach: float  # in v below the peak, beyond which the table need not be accurate

    @staticmethod
    def of(density: Callable[[Reals], LogValues], grid: Reals, reach: float) -> "DensityTable":
        """Tabulate a density that has died out at both ends of `grid`."""

        def entries_at(v: Reals) -> Reals:
            values = density(v)
            if np.any((np.cos(values.log.imag) < 0) & (values.spread < 0.5)):
                raise NotADensityError
            return np.array([values.log.real, values.spread])

        first, last = _span(grid, density(grid).upper, reach)
        if first < 0 or last == len(grid):
            raise NotADensityError
        return DensityTable._between(entries_at, grid[first], grid[last], reach)

    @staticmethod
    def _between(entries_at: Callable[[Reals], Reals], low: float, high: float, reach: float) -> "DensityTable":
        """Panels are halved until interpolation adds little to the error."""
        for _ in range(2):
            x = np.linspace(low, high, 49)
            first, last = _span(x, entries_at(x)[0], reach)
            low, high = x[max(first, 0)], x[min(last, len(x) - 1)]
        edges = np.linspace(low, high, 9)
        start, stop, done = edges[:-1], edges[1:], []
        for splits_left in range(_MAX_SPLITS, -1, -1):
            middle, radius = (start + stop) / 2, (stop - start) / 2
            x = middle[:, None] + radius[:, None] * _NODES
            values, errors = entries_at(x.ravel()).reshape(2, *x.shape)
            if len(start) > _MAX_PANELS or not np.isfinite(values + errors).all():
                raise NotADensityError
            centre = values[:, TERMS // 2]
            series = (values - centre[:, None]) @ _TO_SERIES
            slopes = series @ _TO_SLOPES / radius[:, None]
            errors += ROUNDOFF * (np.abs(values) + 2 * np.abs(x * slopes[:, 1:-1]))  # x is rounded too
            own = np.abs(series[:, -2:]).sum(axis=1) + 2 * ROUNDOFF * np.abs(series).sum(axis=1)
            series[:, 0] += centre
            least = errors.min(axis=1)
            good = (own <= least / 2) | (least > _HOPELESS) | (not splits_left)
            rows = np.column_stack([start, stop, slopes[:, [0, -1]], series, errors[:, _NEAREST_NODE] + own[:, None]])
            done.append(rows[good])
            start, stop = np.append(start[~good], middle[~good]), np.append(middle[~good], stop[~good])
            if not len(start):
                break
        rows = np.vstack(done)
        return DensityTable(rows[np.argsort(rows[:, 0])], reach)

    @property
    def body(self) -> tuple[float, float]:
        """Where the density is largest, and the width over which it stays within a factor e of that."""
        v = np.linspace(self.rows[:, 0], self.rows[:, 1], TERMS).T.ravel()
        levels = self(v).log.real
        first, last = significant_span(levels, levels.max() - 1)
        return float(v[levels.argmax()]), float(v[min(last, len(v) - 1)] - v[max(first, 0)])

    def __call__(self, v: Reals) -> LogValues:
        levels, errors = interpolate(self.rows, v.ravel()).reshape(2, *v.shape)
        return LogValues(levels + 0j, errors)

    def __add__(self, other: "DensityTable") -> "DensityTable":
        """The table of the sum of two independent variables."""
        low, high = np.logaddexp(self._ends, other._ends)
        return DensityTable._between(lambda v: combine(self.rows, other.rows, v, True), low, high, self.reach)

    def times(self, other: "DensityTable", reach: float) -> "DensityTable":
        """The table of the product of two independent variables."""
        low, high = self._ends + other._ends
        return DensityTable._between(lambda v: combine(self.rows, other.rows, v, False), low, high, reach)

    @property
    def _ends(self) -> Reals:
        return np.array([self.rows[0, 0], self.rows[-1, 1]])


def sum_of(tables: list[DensityTable]) -> DensityTable:
    """Add in a balanced tree, in which equal pairs are added once."""
    while len(tables) > 1:
        pairs = list(zip(tables[::2], tables[1::2], strict=False))
        sums = {(a, b): a + b for a, b in dict.fromkeys(pairs)}
        tables = [sums[pair] for pair in pairs] + tables[2 * len(pairs) :]
    return tables[0]
