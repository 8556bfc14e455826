"""An H-function of many variables, split into the parts that do not interact."""

import math
import operator
from fractions import Fraction
from functools import reduce

import flint
import numpy as np

from foxh._arguments import Argument
from foxh._errors import ContourError, UnsupportedError
from foxh._kernel.balls import Ball, working_precision
from foxh._kernel.factor import Factor, simplified
from foxh._kernel.kernel import Kernel
from foxh._multivariate.one_form import OneForm, Variable
from foxh._parameters import Block, Gamma, gammas
from foxh._result import Outcome, Request, from_balls
from foxh._types import ROUNDOFF, Indices
from foxh._univariate.function import Univariate
from foxh._univariate.inner_function import InnerFunction

# Scales typed as floats, such as (0.1, 0.7) and (0.3, 2.1), are proportional but for these roundings.
_PROPORTIONAL = 4 * ROUNDOFF
_GUARD_BITS = 32


class Multivariate:
    def __init__(self, joint: Block, inner: tuple[Kernel, ...]) -> None:
        self._constant, forms = _split(list(gammas(joint)))
        self._single: dict[int, Univariate] = {}
        self._coupled: list[OneForm] = []
        alone = dict(enumerate(inner))
        functions: dict[Kernel, InnerFunction] = {}
        for rates, kernel in forms:
            indices = [k for k, rate in enumerate(rates) if rate]
            if len(indices) == 1:
                alone[indices[0]] *= kernel
                continue
            for k in indices:
                if alone.pop(k) not in functions:
                    functions[inner[k]] = InnerFunction(inner[k], f"inner[{k}]")
            variables = [Variable(k, functions[inner[k]], rates[k]) for k in indices]
            self._coupled.append(OneForm(InnerFunction(kernel, "the joint gammas"), variables))
        univariates: dict[Kernel, Univariate] = {}
        for k, kernel in alone.items():
            self._single[k] = univariates[kernel] = univariates.get(kernel) or Univariate(kernel, f"inner[{k}]")
        parts: list[Kernel | Univariate | OneForm] = [self._constant, *self._single.values(), *self._coupled]
        self.is_real = all(part.is_real for part in parts)

    def doubles(self, z: list[Argument], points: Indices, request: Request) -> Outcome:
        parts = len(self._single) + len(self._coupled)
        if parts > 1 or self._constant.factors:  # one part's underflow may meet another's overflow
            request = Request(request.rtol / (parts + 1), -math.inf)
        outcomes = [part.doubles(z[k], points, request) for k, part in self._single.items()]
        outcomes += [part.doubles(z, points, request) for part in self._coupled]
        estimates = [outcome.estimate for outcome in outcomes]
        if self._constant.factors:
            constant = self._constant_ball(64)
            estimates.append(from_balls([constant])[np.zeros(len(points), int)])
        return Outcome(reduce(operator.mul, estimates), tuple(m for outcome in outcomes for m in outcome.methods))

    def balls(self, z: list[Argument], points: Indices, bits: int) -> tuple[list[Ball], list[str]]:
        if self._coupled:
            raise UnsupportedError("dps is not implemented for variables that a joint gamma couples")
        bits += len(self._single).bit_length() + 1
        columns, methods = zip(*(part.balls(z[k], points, bits) for k, part in self._single.items()), strict=True)
        constant = self._constant_ball(bits)
        with working_precision(bits + _GUARD_BITS):
            products = [reduce(operator.mul, row, constant) for row in zip(*columns, strict=True)]
        return products, [name for names in methods for name in names]

    def _constant_ball(self, bits: int) -> Ball:
        digits = max((f.offset.real.denominator.bit_length() for f in self._constant.factors), default=0)
        with working_precision(bits + digits + 2 * _GUARD_BITS):
            return self._constant.precise([flint.acb(0)])[0]


def _split(joint: list[Gamma]) -> tuple[Kernel, list[tuple[tuple[Fraction, ...], Kernel]]]:
    """The gammas that no variable enters; and each linear form, with the kernel of its gammas."""
    constants: list[Factor] = []
    forms: list[tuple[Gamma, tuple[Fraction, ...], list[Factor]]] = []
    for gamma in joint:
        largest = max(gamma.scales, key=abs)
        if not largest:
            if gamma.power > 0 and (integer := gamma.offset.as_integer()) is not None and integer <= 0:
                raise ContourError(f"{gamma.name} has only zero scales, and Gamma({integer}) is infinite")
            constants.append(Factor(gamma.offset, Fraction(0), gamma.power))
            continue
        for first, rates, factors in forms:
            if any(a and b for a, b in zip(rates, gamma.scales, strict=True)):
                slope = gamma.scales[rates.index(1)]
                if not all(
                    b == slope * a or abs(b - slope * a) <= _PROPORTIONAL * abs(b)
                    for a, b in zip(rates, gamma.scales, strict=True)
                ):
                    raise UnsupportedError(
                        f"the scales of {first.name} and {gamma.name} are not proportional; "
                        "only joint gammas that share one linear form are implemented"
                    )
                factors.append(Factor(gamma.offset, gamma.sign * slope, gamma.power))
                break
        else:
            rates = tuple(scale / largest for scale in gamma.scales)
            forms.append((gamma, rates, [Factor(gamma.offset, gamma.sign * largest, gamma.power)]))
    return Kernel(tuple(constants)), [(rates, Kernel(simplified(tuple(factors)))) for _, rates, factors in forms]
