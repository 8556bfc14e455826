"""The law of the end-to-end amplitude h_P Y, as a Fox H-function of one variable for each element.

With Y = Σ X_i and X_i = R_i1 R_i2, and S = Σ s_i,

    P(h_P Y <= A0 y) = (2πi)^-L ∫ γ²/(γ² - S) / Γ(1 + S) Π Γ(s_i) E[X_i^(-s_i)] y^(s_i) ds_i,

and y times the density has Γ(S) in place of Γ(1 + S). This is Theorem 2 of Du et al. with the sums over j
moved inside, and with one pointing factor for the link where the paper prints one for each element.
"""

import math
from collections import Counter
from decimal import Decimal
from fractions import Fraction

import numpy as np

import foxh
from thz_analytics._channel.ftr import FTR
from thz_analytics._channel.series import TOLERANCES, with_enough_terms
from thz_analytics._checks import Reals

_GAMMA_OF_S = (((), ()), (((0, 1),), ()))
_ROUNDOFF = 2.0**-53
_NEAR_UNDERFLOW = 1e-305
_BOOST = 60.0  # boosts are multiples of this; a subnormal number times exp(12) is normal only if it has ten digits
_SURE_ORDER = 16  # of the moment by which Markov's inequality shows that a CDF is 1


class Amplitude:
    """h_P Y / (A0 `mean`), where `mean` is E[Y]. Without misalignment `gamma` is None and h_P = A0 = 1."""

    def __init__(self, elements: list[tuple[FTR, FTR]], gamma: float | None) -> None:
        self._groups = Counter(elements)
        self._count = len(elements)
        self._gamma_squared = None if gamma is None else Fraction(gamma) ** 2
        self.mean = self._norm(1)
        self.exponent = min(2.0 * self._count, float(self._gamma_squared or math.inf))
        """Near zero the CDF is y^exponent, up to logarithms."""
        # The error of one inner function is raised to the power L.
        self._rtol = 1e-10 * max(1.0, self._count / 256) ** 2
        self._functions: dict[tuple[int, float, float], foxh.MultiFoxH] = {}

    def cdf(self, y: Reals) -> foxh.Result:
        """At a flat array of positive, finite y."""
        value, error = np.ones(len(y)), np.full(len(y), _ROUNDOFF)
        unsure = y < self._norm(_SURE_ORDER) / self.mean * _ROUNDOFF ** (-1 / _SURE_ORDER)
        if not unsure.any():
            return foxh.Result(value, error, "Markov's inequality")
        result = self._evaluate(1, TOLERANCES[0], y[unsure], np.ones(unsure.sum()))
        value[unsure], error[unsure] = np.minimum(result.value, 1.0), result.error
        return foxh.Result(value, error, result.method)

    def density(self, y: Reals, factor: Reals) -> Reals:
        """The density of log y, times `factor`."""
        # A cut in each of 2L series counts, times the height of a density that narrows like 1/sqrt(L).
        cuts = 2 * self._count * 10 * math.sqrt(self._count)
        upper = y > 1
        own = np.where(upper, 1.0, factor)  # only the lower tail has a factor that can outweigh an underflow
        values = with_enough_terms(lambda tolerance, k: self._evaluate(0, tolerance, y[k], own[k]).value, upper, cuts)
        return np.maximum(values, 0.0) * np.where(upper, factor, 1.0)

    def _norm(self, order: int) -> float:
        """Σ E[X_i^order]^(1/order), which by Minkowski's inequality bounds the same norm of Y."""
        return sum(count * _root_moment(a, order) * _root_moment(b, order) for (a, b), count in self._groups.items())

    def _evaluate(self, shift: int, tolerance: float, y: Reals, factor: Reals) -> foxh.Result:
        """`factor` times the integral that has 1/Γ(shift + S)."""
        weight = float(self._gamma_squared or 1)
        result = self._function(shift, tolerance, 0).evaluate([1 / y] * self._count, rtol=self._rtol)
        with np.errstate(over="ignore"):
            value, error = result.value * weight * factor, result.error * weight * factor
        # A large factor can bring back what underflowed, so there it goes inside the integral.
        gain = math.log(weight) + np.log(factor)
        boosts = np.where((y < 1) & (result.value < _NEAR_UNDERFLOW), np.ceil(gain / _BOOST - 0.2) * _BOOST, 0)
        for boost in np.unique(boosts[(boosts > 0) & (boosts < np.inf)]):
            lost = boosts == boost
            again = self._function(shift, tolerance, boost).evaluate([1 / y[lost]] * self._count, rtol=self._rtol)
            value[lost], error[lost] = np.exp(gain[lost] - boost) * [again.value, again.error]
        # y and the weights of each series have been rounded a few times.
        error += value * _ROUNDOFF * (16 * self.exponent + 32 * self._count + 4 * np.abs(boosts))
        return foxh.Result(value, error, result.method)

    def _function(self, shift: int, tolerance: float, boost: float) -> foxh.MultiFoxH:
        """The integral without its factor γ², times exp(boost)."""
        if (shift, tolerance, boost) not in self._functions:
            inner, share = [], Decimal(boost / self._count).exp()
            for (first, second), count in self._groups.items():
                element = foxh.Product([_GAMMA_OF_S, first.mellin_factor(tolerance), second.mellin_factor(tolerance)])
                inner += [foxh.Mixture([(share, element, 1 / self.mean)])] * count
            ones, g2 = [1] * self._count, self._gamma_squared
            a = [[] if g2 is None else [(1 - g2, ones)], [(shift, ones)]]
            b = [[], [] if g2 is None else [(-g2, ones)]]
            self._functions[shift, tolerance, boost] = foxh.MultiFoxH(a, b, inner)
        return self._functions[shift, tolerance, boost]


def _root_moment(hop: FTR, order: int) -> float:
    return math.sqrt(hop.omega) * FTR(hop.K, hop.m, hop.delta, 1).moment(order) ** (1 / order)
