"""Densities of positive variables, tabulated in logarithms so that both tails keep their relative accuracy."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from foxh._compiled.convolution import TERMS, add_variables, interpolate
from foxh._samples import significant_span
from foxh._types import ROUNDOFF, Reals

# How far below its peak a table follows the logarithm of a density. The upper end leaves room to show that a
# value underflows; the lower end only has to be negligible.
LOWER_DEPTH, UPPER_DEPTH = 90.0, 1500.0

_NODES = chebyshev.chebpts1(TERMS)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, TERMS - 1)).T
_TO_SLOPES = chebyshev.chebval([-1, *_NODES, 1], chebyshev.chebder(np.eye(TERMS)))  # at the ends and the nodes
_NEAREST_NODE = np.abs((2 * np.arange(TERMS)[:, None] + 1) / TERMS - 1 - _NODES).argmin(axis=1)
_MAX_SPLITS = 14
_MAX_PANELS = 2048
_HOPELESS = 1e-6  # an error that marks the ends, where the tables of the parts have run out


class NotADensityError(Exception):
    """A function is not positive, or its table would be too long."""


def span(levels: Reals) -> tuple[int, int]:
    """The indices just outside the part that a table keeps."""
    top = levels.max()
    return significant_span(levels, top - LOWER_DEPTH)[0], significant_span(levels, top - UPPER_DEPTH)[1]


@dataclass(frozen=True, eq=False)
class DensityTable:
    """The logarithm of the density of v = log X, in the layout of `foxh._compiled.convolution`."""

    rows: Reals

    @staticmethod
    def of(entries_at: Callable[[Reals], Reals], low: float, high: float) -> "DensityTable":
        """Tabulate between `low` and `high`. Panels are halved until interpolation adds little to the error."""
        x = np.linspace(low, high, 65)
        levels = entries_at(x)[0]
        first, last = span(levels)
        edges = np.linspace(x[max(first, 0)], x[min(last, len(x) - 1)], 17)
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
        return DensityTable(rows[np.argsort(rows[:, 0])])

    def __call__(self, v: Reals) -> Reals:
        """The entries and their errors, in two rows."""
        return interpolate(self.rows, v)

    def __add__(self, other: "DensityTable") -> "DensityTable":
        """The table of the sum of two independent variables."""
        low, high = (np.logaddexp(self.rows[end, k], other.rows[end, k]) for end, k in ((0, 0), (-1, 1)))
        return DensityTable.of(lambda v: add_variables(self.rows, other.rows, v), low, high)


def sum_of(tables: list[DensityTable]) -> DensityTable:
    """Add in a balanced tree, in which equal pairs are added once."""
    while len(tables) > 1:
        pairs = list(zip(tables[::2], tables[1::2], strict=False))
        sums = {(a, b): a + b for a, b in dict.fromkeys(pairs)}
        tables = [sums[pair] for pair in pairs] + tables[2 * len(pairs) :]
    return tables[0]
