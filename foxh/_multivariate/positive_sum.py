"""The upper tail of a sum of independent positive variables.

Let inner kernel i be Γ(u_i) E[X_i^(-u_i)], with u_i linear in its variable. The kernels then convolve to
Γ(U) E[Y^(-U)], where U = Σ u_i and Y = Σ X_i, and the joint 1/Γ(U + n) cancels every pole of Γ(U). The saddle
point of an upper tail lies beyond those poles, which no product of inner H-functions can reach. The moments of Y
exist there all the same, and its density follows from those of the X_i by sums of positive terms.
"""

import dataclasses
import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import numpy as np

from foxh._compiled.convolution import STENCIL, add_variables, interpolate
from foxh._estimate import LogValues
from foxh._kernel.factor import Factor
from foxh._kernel.kernel import Kernel
from foxh._multivariate.inner import InnerFunction, Member
from foxh._numbers import Exact
from foxh._samples import WIDE_GRID, significant_span
from foxh._types import ROUNDOFF, Complexes, Reals

# How far below its peak a table follows the logarithm of a density. The upper end leaves room to show that a
# value underflows; the lower end only has to be negligible.
_LOWER_DEPTH, _UPPER_DEPTH = 90.0, 2000.0
_MIN_POINTS, _MAX_POINTS = 192, 2**15
# The largest error of a centred interpolation, for each unit of the difference of order STENCIL.
_INTERPOLATION = math.comb(STENCIL, STENCIL // 2) / 4**STENCIL


class NotADensityError(Exception):
    """An inner function is not positive, or its table would be too long."""


@dataclass(frozen=True)
class SumForm:
    """J(s) Γ(offset + slope s), where U = offset + slope s; and each member's kernel without its Γ(u)."""

    outer: Kernel
    offset: Fraction
    slope: Fraction
    gammas: tuple[Factor, ...]
    members: tuple[Member, ...]

    @staticmethod
    def find(outer: Kernel, members: tuple[Member, ...]) -> "SumForm | None":
        if not outer.is_real or any(m.offset.imag or not m.function.kernel.is_real for m in members):
            return None
        for slope in dict.fromkeys(f.slope for f in outer.factors if not f.linear and f.power < 0):
            gammas = [gamma for m in members if (gamma := _only_gamma(m.function.kernel, slope * m.rate))]
            if len(gammas) < len(members):
                continue
            offset = sum(
                (m.count * gamma.offset.real for m, gamma in zip(members, gammas, strict=True)), Fraction(0)
            )
            merged = outer * Kernel((Factor(Exact(offset), slope, 1),))
            if merged.decay >= 0 and not any(
                f.slope * slope > 0 and f.power > 0 and not f.linear for f in merged.all_factors
            ):
                return SumForm(merged, offset, slope, tuple(gammas), members)
        return None


def _only_gamma(kernel: Kernel, slope: Fraction) -> Factor | None:
    """The gamma of this slope, if it alone has poles on its side and the rest of the kernel still decays."""
    same_side = [f for f in kernel.all_factors if f.has_poles and f.slope * slope > 0]
    if len(same_side) != 1 or (gamma := same_side[0]) not in kernel.factors or kernel.decay <= abs(slope):
        return None
    return gamma if (gamma.slope, gamma.power, gamma.linear) == (slope, 1, False) else None


@dataclass(frozen=True)
class _Table:
    entries: Reals
    start: float
    step: float

    @property
    def stop(self) -> float:
        return self.start + self.step * (self.entries.shape[1] - 1)

    @staticmethod
    def of(entries_at: Callable[[Reals], Reals], low: float, high: float, step: float) -> "_Table":
        """Tabulate between `low` and `high`, so finely that interpolation adds little to the error."""
        while True:
            step = 2.0 ** math.floor(math.log2(min(step, (high - low) / _MIN_POINTS)))
            if high - low > _MAX_POINTS * step:
                raise NotADensityError
            x = np.arange(math.floor(low / step) - STENCIL, math.ceil(high / step) + STENCIL) * step
            entries = entries_at(x)
            first, last = _span(entries[0])
            low, high = x[max(first, 0)], x[min(last, len(x) - 1)]
            kept = slice(max(0, first - STENCIL), last + STENCIL + 1)
            levels, errors = entries[:, kept]
            if not np.isfinite(levels).all():
                raise NotADensityError
            roughness = _INTERPOLATION * np.pad(np.abs(np.diff(levels, STENCIL)), STENCIL // 2, mode="edge")
            nearby = np.lib.stride_tricks.sliding_window_view(
                np.pad(errors, STENCIL, mode="edge"), 2 * STENCIL + 1
            )
            if high - low > _MIN_POINTS / 2 * step and np.all(roughness <= nearby.max(axis=1)):
                return _Table(np.array([levels, errors + 2 * roughness]), float(x[kept][0]), step)
            step /= 2

    def __add__(self, other: "_Table") -> "_Table":
        return _Table.of(
            lambda x: add_variables(
                self.entries, self.start, self.step, other.entries, other.start, other.step, x
            ),
            float(np.logaddexp(self.start, other.start)),
            float(np.logaddexp(self.stop, other.stop)),
            min(self.step, other.step),
        )


def _span(levels: Reals) -> tuple[int, int]:
    top = levels.max()
    return significant_span(levels, top - _LOWER_DEPTH)[0], significant_span(levels, top - _UPPER_DEPTH)[1]


def _density_table(member: Member, gamma: Factor, function: InnerFunction, jitter: float) -> _Table:
    """The density of v = log X is exp(offset v) H(w - slope v), H belonging to the kernel without `gamma`."""
    offset, slope = float(gamma.offset.real), float(gamma.slope)

    def values_at(v: Reals) -> LogValues:
        values = function(member.offset - slope * v + 0j, 3 * _UPPER_DEPTH, jitter)
        return values.times(LogValues(offset * v + 0j, 2 * ROUNDOFF * np.abs(offset * v)))

    def entries_at(v: Reals) -> Reals:
        values = values_at(v)
        if np.any((values.log.imag != 0) & (values.spread < 0.5)):
            raise NotADensityError
        return np.array([values.log.real, values.spread])

    grid = WIDE_GRID / abs(slope * function.kernel.unit)
    first, last = _span(values_at(grid).upper)
    if first < 0 or last == len(grid):
        raise NotADensityError
    return _Table.of(entries_at, grid[first], grid[last], 1 / 16)


def _sum_of(tables: list[_Table]) -> _Table:
    """Add in a balanced tree, in which equal pairs are added once."""
    while len(tables) > 1:
        sums: dict[tuple[int, int], _Table] = {}
        pairs = list(zip(tables[::2], tables[1::2], strict=False))
        for a, b in pairs:
            if (id(a), id(b)) not in sums:
                sums[id(a), id(b)] = a + b
        tables = [sums[id(a), id(b)] for a, b in pairs] + tables[2 * len(pairs) :]
    return tables[0]


class SumDensity:
    """The `Transformand` whose transform is |slope| E[Y^(-U)]."""

    depths = (_UPPER_DEPTH,)
    tilts = (0.0, 0.0)
    is_real = True

    def __init__(self, form: SumForm, jitter: float) -> None:
        @cache
        def without(function: InnerFunction, gamma: Factor) -> InnerFunction:
            return InnerFunction(
                function.kernel * Kernel((dataclasses.replace(gamma, power=-1),)), function.name
            )

        tables = []
        for member, gamma in zip(form.members, form.gammas, strict=True):
            tables += [_density_table(member, gamma, without(member.function, gamma), jitter)] * member.count
        self._table = table = _sum_of(tables)
        self._offset, self._slope = float(form.offset), float(form.slope)
        self.unit = 2.0 ** -round(math.log2(abs(form.slope)))
        # U must stay well between the slopes of the chords that continue the table.
        levels = interpolate(
            table.entries,
            table.start,
            table.step,
            np.array([table.start - 1, table.start, table.stop, table.stop + 1]),
        )[0]
        edges = 0.5 * (levels[1] - levels[0]), 0.9 * (levels[3] - levels[2])
        if not edges[0] > 0 > edges[1]:
            raise NotADensityError
        low, high = sorted(float(edge - self._offset) / self._slope for edge in edges)
        self.strip = low, high

    def __call__(self, x: Complexes, depth: float) -> LogValues:
        v = -x.real / self._slope
        levels, errors = interpolate(self._table.entries, self._table.start, self._table.step, v)
        return LogValues(levels + 0j, errors).times(
            LogValues(-self._offset * v + 0j, 2 * ROUNDOFF * np.abs(self._offset * v))
        )
