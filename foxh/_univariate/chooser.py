"""At raised precision: runs the cheapest attempt that any method offers, until one is accurate enough."""

import dataclasses
import math
from collections import Counter
from fractions import Fraction

import flint

from foxh._kernel.balls import Ball, log_size
from foxh._univariate.point import Plan, Point, PreciseMethod

_FIRST_EXTRA_BITS = 8
_BUDGET = 15.0  # modelled seconds for one value at up to 100 digits; it grows with the digits
# An attempt stalls when the logarithm of its error falls by less than this. The first stalls may only mean that the
# attempt before did better than it was asked to.
_LEAST_PROGRESS = 3.0
_MAX_STALLS = 4
_ZERO_BITS = 64
_NEARBY = Fraction(1, 1024)


def evaluate(
    methods: dict[str, PreciseMethod], point: Point, bits: int, complexity: int | None
) -> tuple[Ball, str | None]:
    """The most accurate ball that was reached, and the name of its method if any applied.

    No precision proves a value to be zero. It is taken for zero once it is smaller than the function nearby by more
    bits than the inputs hold, which is `complexity`; None turns that test off.
    """
    attempts: dict[str, tuple[int, Plan, float]] = {}  # bits, plan, and the error of the one before

    def offer(name: str, target: int, error: float) -> None:
        if (plan := methods[name](point, target)) is not None:
            attempts[name] = target, plan, error

    for name in methods:
        offer(name, bits + _FIRST_EXTRA_BITS, math.inf)
    best, best_name, best_error = flint.acb("nan"), None, math.inf
    stalls: Counter[str] = Counter()
    budget, zero_below = _BUDGET * max(1, bits / 340), None
    while attempts:
        name = min(attempts, key=lambda k: attempts[k][1].setup / math.sqrt(point.company) + attempts[k][1].each)
        target, plan, earlier_error = attempts.pop(name)
        if plan.setup + plan.each > budget:
            continue
        budget -= (plan.setup + plan.each) / 2
        value = plan.run()
        if (reached := value.rel_accuracy_bits()) >= bits:
            return value, name
        error = log_size(value.rad()) if value.is_finite() else math.inf
        if error < best_error:
            best, best_name, best_error = value, name, error
        deficit = bits - reached + 2 * _FIRST_EXTRA_BITS if reached > 0 else target
        if reached <= 0 and complexity is not None and earlier_error < math.inf:
            if zero_below is None:
                zero_below = _size_nearby(methods, point) - (bits + complexity + _ZERO_BITS) * math.log(2)
            if value.contains(0) and log_size(value) < zero_below:
                return flint.acb(0), name
            if math.isfinite(error - zero_below):
                deficit = math.ceil((error - zero_below) / math.log(2)) + _FIRST_EXTRA_BITS
        stalls[name] += not error < earlier_error - _LEAST_PROGRESS
        if stalls[name] <= _MAX_STALLS:
            offer(name, target + max(deficit, 2 * _FIRST_EXTRA_BITS, target * bool(stalls[name])), error)
    return best, best_name


def _size_nearby(methods: dict[str, PreciseMethod], point: Point) -> float:
    """The logarithm of the function at a slightly smaller or larger |z|; -inf if neither can be had.

    The lesser of the two keeps a steep slope from passing for a zero.
    """
    points = (dataclasses.replace(point, shift=point.shift + shift, bound=math.inf) for shift in (-_NEARBY, _NEARBY))
    values = (evaluate(methods, nearby, _FIRST_EXTRA_BITS, None)[0] for nearby in points)
    return min((log_size(value) for value in values if value.rel_accuracy_bits() > 0 and value != 0), default=-math.inf)
