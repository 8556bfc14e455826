"""Variables that one linear form joins: checks convergence, and sorts their arguments into rays.

With S = Σ rate_i s_i the integral equals ∫ Π H_i(log z_i + rate_i x) dx, the joint kernel being one more
factor of rate -1 and z = 1. Any one factor may be left as a Mellin–Barnes integral: the outer one.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from foxh._arguments import Argument
from foxh._cache import Cache
from foxh._errors import UnsupportedError
from foxh._estimate import Estimate
from foxh._multivariate.inner import Member
from foxh._multivariate.ray import Ray
from foxh._result import Outcome, Request
from foxh._types import ROUNDOFF, Complexes, Indices, Reals
from foxh._univariate.inner_function import InnerFunction

_RAY_TOLERANCE = 64 * ROUNDOFF  # in log z: arguments that were scaled together differ by a few roundings
_CACHED_RAYS = 16


@dataclass(frozen=True)
class Variable:
    index: int
    function: InnerFunction
    rate: Fraction


class OneForm:
    """The integral over two or more `variables` that the kernel of `joint` couples."""

    def __init__(self, joint: InnerFunction, variables: list[Variable]) -> None:
        self.is_real = joint.kernel.is_real and all(v.function.kernel.is_real for v in variables)
        self._joint, self._variables = joint, variables
        self._rays: Cache[Ray] = Cache(_CACHED_RAYS)

    def doubles(self, z: list[Argument], points: Indices, request: Request) -> Outcome:
        arguments = {id(each): each for each in z}
        counts = Counter((v.function, v.rate, id(z[v.index])) for v in self._variables)
        factors = [Member(self._joint, Fraction(-1), 0j, 1)]
        factors += [Member(function, rate, 0j, count) for (function, rate, _), count in counts.items()]
        for _, _, key in counts:
            if len(ends := points[np.isinf(arguments[key].log[points])]):
                raise UnsupportedError(
                    f"a variable of a joint gamma needs an argument that is finite and not zero; "
                    f"got {arguments[key].describe(ends[0])}"
                )
        logs = np.array([np.zeros(len(points)), *(arguments[key].log[points] for _, _, key in counts)], complex)

        result, methods = Estimate.zeros(len(points)), list[str]()
        for group in _alike(logs.imag + 0j, np.zeros(len(points))):
            placed = [replace(f, offset=1j * phase) for f, phase in zip(factors, logs[:, group[0]].imag, strict=True)]
            outcome = self._same_phases(placed, _choose_outer(placed), logs[:, group], request)
            result[group] = outcome.estimate
            methods += outcome.methods
        return Outcome(result, tuple(methods))

    def _same_phases(self, factors: list[Member], outer: int, logs: Complexes, request: Request) -> Outcome:
        # Rescale x so that the outer rate is -1, and shift it so that the outer argument is real.
        stretch = -factors[outer].rate
        others = [replace(f, rate=f.rate / stretch) for k, f in enumerate(factors) if k != outer]
        rates = np.array([[float(f.rate)] for f in others])
        inner = np.delete(logs, outer, axis=0) + 1j * rates * logs[outer].imag
        lead = int(np.argmax(np.abs(rates)))
        along = inner[lead].real / rates[lead]
        offsets = inner - rates * along
        offsets[lead] = offsets[lead].imag * 1j
        # One lone inner argument defines the ray exactly. Any other carries the rounding of its logarithm.
        tolerance = (_RAY_TOLERANCE + 8 * ROUNDOFF * np.abs(inner).max(axis=0)) * (len(others) > 1)

        result, methods = Estimate.zeros(logs.shape[1]), list[str]()
        for group in _alike(offsets, tolerance):
            counts: Counter[Member] = Counter()
            for factor, offset in zip(others, offsets[:, group[0]].tolist(), strict=True):
                counts[replace(factor, offset=offset, count=1)] += factor.count
            members = tuple(replace(member, count=count) for member, count in counts.items())
            scatter = np.abs(offsets[:, group] - offsets[:, group[:1]]).max()
            jitter = float(scatter + 4 * ROUNDOFF * np.abs(inner[:, group]).max()) if len(members) > 1 else 0.0
            key = factors[outer].function, members, jitter
            ray = self._rays.find(key) or self._rays.store(key, Ray(*key))
            parts = logs[outer, group].real, along[group]
            outcome = ray(parts[0] + parts[1], ROUNDOFF * (2 + 3 * (np.abs(parts[0]) + np.abs(parts[1]))), request)
            part, factor_of_stretch = outcome.estimate, 1 / abs(float(stretch))
            result[group] = Estimate(part.mantissa * factor_of_stretch, part.error * factor_of_stretch, part.scale)
            methods += outcome.methods
        return Outcome(result, tuple(methods))


def _choose_outer(factors: list[Member]) -> int:
    """The joint kernel, unless an inner one does not decay by itself. Raises if the integral diverges.

    The slowest decay is along the directions in which only two factors move, so the integral converges
    exactly when each factor's range of tilts starts before every other factor's ends.
    """
    low, high = np.array([f.tilts for f in factors]).T
    for i in np.argsort(-low)[:2]:
        for j in np.argsort(high)[:2]:
            if low[i] >= high[j] and (i != j or factors[i].count > 1):
                names = " and ".join(dict.fromkeys(factors[k].function.name for k in sorted([i, j])))
                raise UnsupportedError(
                    f"the integrand does not decay exponentially on straight contours at these arguments, "
                    f"because of {names}; only such contours are implemented"
                )
    return 0 if low[1:].max() < high[1:].min() else 1 + int(np.argmax((low - high)[1:]))


def _alike(columns: Complexes, tolerance: Reals) -> Iterator[Indices]:
    """Groups of columns that are equal to within their `tolerance`."""
    pending = np.arange(columns.shape[1])
    while len(pending):
        same = np.abs(columns[:, pending] - columns[:, pending[:1]]).max(axis=0) <= tolerance[pending]
        yield pending[same]
        pending = pending[~same]
