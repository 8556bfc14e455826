"""The upper tail of a sum of independent positive variables.

Let inner kernel i be Γ(u_i) E[X_i^(-u_i)], with u_i linear in its variable. The kernels then convolve to
Γ(U) E[Y^(-U)], where U = Σ u_i and Y = Σ X_i, and the joint 1/Γ(U + n) cancels every pole of Γ(U). The saddle
point of an upper tail lies beyond those poles, where the transform of the inner H-functions does not converge.
There the integral is taken on the real axis: the density of Y follows from those of the X_i by sums of positive
terms, and what is left of the joint kernel acts on it as a Mellin convolution.
"""

import dataclasses
import math
import operator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, reduce

import numpy as np

from foxh._estimate import Estimate, LogValues
from foxh._kernel.factor import Factor
from foxh._kernel.kernel import Kernel
from foxh._kernel.poles import LEFT, RIGHT
from foxh._multivariate.density_table import UPPER_DEPTH, DensityTable, NotADensityError, span, sum_of
from foxh._multivariate.inner import InnerFunction, Member
from foxh._numbers import Exact
from foxh._samples import WIDE_GRID
from foxh._types import ROUNDOFF, Reals
from foxh._univariate.residue import Residue

_STEPS = 2.0 ** -np.arange(3, 14)
_COARSE_TOLERANCE = 1e-8  # of the rule of twice the step; the error then squares
_REACH = 1e3  # in log Y; a last term that still counts there goes into the error
_NUDGE = 1e-6  # of the difference quotient that gives the slope of the density
_BLOCK = 2**18  # entries of a work array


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
            offset = sum((m.count * gamma.offset.real for m, gamma in zip(members, gammas, strict=True)), Fraction(0))
            merged = outer * Kernel((Factor(Exact(offset), slope, 1),))
            endless = any(f.slope * slope > 0 and f.power > 0 and not f.linear for f in merged.all_factors)
            is_rational = merged == Kernel(tuple(f for f in merged.factors if f.linear))
            is_rational &= sum(f.power for f in merged.factors) <= 0
            if is_rational or (merged.decay > 0 and not endless):
                return SumForm(merged, offset, slope, tuple(gammas), members)
        return None


def _only_gamma(kernel: Kernel, slope: Fraction) -> Factor | None:
    """The gamma of this slope, if it alone has poles on its side and the rest of the kernel still decays."""
    same_side = [f for f in kernel.all_factors if f.has_poles and f.slope * slope > 0]
    if len(same_side) != 1 or (gamma := same_side[0]) not in kernel.factors or kernel.decay <= abs(slope):
        return None
    return gamma if (gamma.slope, gamma.power, gamma.linear) == (slope, 1, False) else None


def _density_table(member: Member, gamma: Factor, function: InnerFunction, jitter: float) -> DensityTable:
    """The density of v = log X is exp(offset v) H(w - slope v), H belonging to the kernel without `gamma`."""
    offset, slope = float(gamma.offset.real), float(gamma.slope)

    def values_at(v: Reals) -> LogValues:
        w = member.offset - slope * v + 0j
        values = function(w, jitter + ROUNDOFF * (np.abs(w) + 2 * np.abs(slope * v)), 3 * UPPER_DEPTH)
        return values.times(LogValues(offset * v + 0j, 2 * ROUNDOFF * np.abs(offset * v)))

    def entries_at(v: Reals) -> Reals:
        values = values_at(v)
        if np.any((np.cos(values.log.imag) < 0) & (values.spread < 0.5)):
            raise NotADensityError
        return np.array([values.log.real, values.spread])

    grid = WIDE_GRID / abs(slope * function.kernel.unit)
    first, last = span(values_at(grid).upper)
    if first < 0 or last == len(grid):
        raise NotADensityError
    return DensityTable.of(entries_at, grid[first], grid[last])


class PositiveSum:
    """∫ H(ell - x) P(x) dx, where H belongs to the kernel of `form.outer`, and P is the density of log Y at
    v = -x/slope times exp(-offset v)."""

    def __init__(self, form: SumForm, jitter: float) -> None:
        @cache
        def without(function: InnerFunction, gamma: Factor) -> InnerFunction:
            return InnerFunction(function.kernel * Kernel((dataclasses.replace(gamma, power=-1),)), function.name)

        tables = []
        for member, gamma in zip(form.members, form.gammas, strict=True):
            tables += [_density_table(member, gamma, without(member.function, gamma), jitter)] * member.count
        self._table = sum_of(tables)
        self._offset, self._slope = float(form.offset), float(form.slope)
        self._outer = outer = InnerFunction(form.outer, "the joint gammas")
        # A rational kernel has for H a delta function at 0, and on each side the residues at that side's poles.
        self._residues, self._delta = None, 0.0
        if not form.outer.decay:
            self._residues = [(pole.side, Residue.at(outer.integrand, pole)) for pole in outer.poles.members]
            if not sum(f.power for f in form.outer.factors):
                self._delta = float(math.prod(f.slope**f.power for f in form.outer.factors))
        # H may fall within 1/|pole| of its jump, and the density within a thousandth.
        self._nearest = 1 / max([1e3 / abs(self._slope), *(abs(pole.location) for pole in outer.poles.members)])

    def __call__(self, ell: Reals, jitter: Reals) -> Estimate:
        density = self._density(ell, jitter).estimate()
        total = Estimate.zeros(len(ell))
        if self._delta:
            total = Estimate(density.mantissa * self._delta, density.error * abs(self._delta), density.scale)
        for side in (LEFT, RIGHT):
            if self._residues is None or any(side == own for own, _ in self._residues):
                total += self._half_line(side, ell, jitter)
        return total

    def _density(self, x: Reals, jitter: Reals) -> LogValues:
        v = -x / self._slope
        levels, errors = self._table(v.ravel()).reshape(2, *x.shape)
        log = levels - self._offset * v
        slopes = np.abs(self._table(v.ravel() + _NUDGE)[0].reshape(x.shape) - levels) / _NUDGE + abs(self._offset)
        shift = jitter / abs(self._slope) + 2 * ROUNDOFF * np.abs(v)
        return LogValues(log + 0j, errors + np.minimum(slopes * shift + ROUNDOFF * np.abs(log), 1.0))

    def _outer_values(self, side: int, w: Reals) -> LogValues:
        jitter = 4 * ROUNDOFF * np.abs(w)
        if self._residues is None:
            return self._outer(w + 0j, jitter, UPPER_DEPTH)
        return reduce(operator.add, (part(w + 0j, jitter) for own, part in self._residues if own == side)).logs()

    def _half_line(self, side: int, ell: Reals, jitter: Reals) -> Estimate:
        """The part with side * (ell - x) > 0, by the trapezoid rule in u, where |ell - x| ∝ exp(u - exp(-u))."""
        result, pending = Estimate.unknown(len(ell)), np.arange(len(ell))
        farthest = math.log((np.abs(ell).max() + _REACH * abs(self._slope)) / self._nearest)
        for step in _STEPS:
            u = np.arange(-4, farthest, step)
            w = self._nearest * np.exp(u - np.exp(-u))
            weights = self._outer_values(side, side * w).times(
                LogValues(np.log(w * (1 + np.exp(-u)) * step) + 0j, 0 * w)
            )
            signs, unsettled = (-1) ** np.arange(len(u)), []
            for points in np.array_split(pending, math.ceil(len(pending) * len(u) / _BLOCK)):
                if not len(points):
                    continue
                terms = self._density(ell[points, None] - side * w, jitter[points, None]).times(weights)
                top = terms.upper.max(axis=1, keepdims=True)
                values, errors = np.exp(terms.log - top), np.exp(terms.log_error - top)
                size, error = np.abs(values).sum(axis=1), errors.sum(axis=1) + len(u) * np.abs(values[:, -1])
                coarse = np.abs(values @ signs)
                settled = coarse <= np.maximum(_COARSE_TOLERANCE * size, error)
                error += np.where(settled, coarse**2 / size, np.inf) + 16 * ROUNDOFF * size
                result[points] = Estimate(values.sum(axis=1), error, top[:, 0])
                unsettled.append(points[~settled])
            pending = np.concatenate(unsettled)
            if not len(pending):
                break
        return result
