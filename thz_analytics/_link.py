"""A RIS-aided link, and the exact law of its SNR and SNDR."""

import dataclasses
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import foxh
from thz_analytics._amplitude import Amplitude
from thz_analytics._channel.ftr import FTR
from thz_analytics._channel.misalignment import Misalignment
from thz_analytics._checks import NOT_NEGATIVE, POSITIVE, REAL, Reals, between, whole_number

MAX_ELEMENTS = 8192
_KAPPA = between(0, 1e6)
_AT_CEILING = 1 - 2.0**-50  # 1/κ², however it was rounded, lies above this share of the true ceiling


@dataclass(frozen=True, init=False, repr=False)
class Link:
    """A source, a RIS whose phases are ideally aligned, and a destination.

        SNR = P |h_L|² (h_P Σ R_i1 R_i2)² / N₀,    SNDR = SNR / (1 + κ² SNR),    κ² = κ_s² + κ_d².

    elements: L, the number of reflecting elements.
    first_hop, second_hop: the law of R_i1 and of R_i2; one `FTR`, or one for each element.
    misalignment: the law of h_P, or None for h_P = 1.
    path_gain: |h_L|, a ratio of amplitudes.
    noise: N₀ in W.
    kappa_s, kappa_d: the error vector magnitudes of the source and of the destination.
    """

    elements: int
    first_hop: tuple[FTR, ...]
    second_hop: tuple[FTR, ...]
    misalignment: Misalignment | None
    path_gain: float
    noise: float
    kappa_s: float
    kappa_d: float

    def __init__(
        self,
        elements: int,
        first_hop: FTR | Sequence[FTR],
        second_hop: FTR | Sequence[FTR],
        misalignment: Misalignment | None,
        path_gain: float,
        noise: float,
        kappa_s: float = 0,
        kappa_d: float = 0,
    ) -> None:
        count = whole_number(elements, "elements", 1, MAX_ELEMENTS)
        if not isinstance(misalignment, Misalignment | None):
            raise ValueError(f"misalignment must be a Misalignment or None, not {misalignment!r}")
        vars(self).update(
            elements=count,
            first_hop=_for_each_element(first_hop, count, "first_hop"),
            second_hop=_for_each_element(second_hop, count, "second_hop"),
            misalignment=misalignment,
            path_gain=POSITIVE.number(path_gain, "path_gain"),
            noise=POSITIVE.number(noise, "noise"),
            kappa_s=_KAPPA.number(kappa_s, "kappa_s"),
            kappa_d=_KAPPA.number(kappa_d, "kappa_d"),
        )

    def __repr__(self) -> str:
        shown = self.__getstate__()
        shown |= {name: shown[name][0] for name in ("first_hop", "second_hop") if len(set(shown[name])) == 1}
        return f"Link({', '.join(f'{name}={value!r}' for name, value in shown.items())})"

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def sndr(self, power: ArrayLike) -> "SNDR":
        """The law of the SNDR at a transmit power in W."""
        return SNDR(self, power)

    def snr(self, power: ArrayLike) -> "SNDR":
        """The law of the SNR, which is the SNDR with ideal RF chains."""
        return SNDR(self._ideal, power)

    def outage(self, threshold: ArrayLike, power: ArrayLike, method: str = "exact") -> Any:
        """The probability that the SNDR is at or below `threshold`, at a power in W. Arguments broadcast."""
        if method != "exact":
            raise ValueError(f"method must be 'exact', not {method!r}")
        return self.evaluate_outage(threshold, power).value

    def evaluate_outage(self, threshold: ArrayLike, power: ArrayLike) -> foxh.Result:
        """The exact outage, with an estimate of its absolute error and the name of the method."""
        _, y, _ = self._amplitudes(REAL.array(threshold, "threshold"), power)
        value, error, method = np.where(np.isnan(y), np.nan, y > 0), np.where(np.isnan(y), np.nan, 0), "none"
        inside = (y > 0) & (y < np.inf)
        if inside.any():
            result = self._amplitude.cdf(y[inside])
            value[inside], error[inside], method = result.value, result.error, result.method
        return foxh.Result(value[()], error[()], method)

    def _density(self, x: ArrayLike, power: ArrayLike) -> Any:
        x, y, headroom = self._amplitudes(REAL.array(x, "x"), power)
        value = np.where(np.isnan(y), np.nan, 0)
        # The CDF starts like x^(exponent/2), and with a logarithm if one element alone sets the exponent.
        if self._amplitude.exponent <= 2:
            value[(x == 0) & (y == 0)] = np.inf
        inside = (y > 0) & (y < np.inf)
        if inside.any():
            value[inside] = self._amplitude.density(y[inside], 0.5 / (x * headroom)[inside])
        return value[()]

    def _amplitudes(self, x: Reals, power: ArrayLike) -> tuple[Reals, Reals, Reals]:
        """x, the normalised amplitude at which the SNDR is x, and 1 - κ² x; all broadcast."""
        powers = NOT_NEGATIVE.array(power, "power")
        try:
            x, powers = np.broadcast_arrays(x, powers)
        except ValueError:
            raise ValueError(f"shapes {x.shape} of the SNDR and {powers.shape} of power do not broadcast") from None
        ceiling, remainder = self._ceiling
        peak = 1.0 if self.misalignment is None else self.misalignment.A0
        with np.errstate(all="ignore"):
            headroom = (ceiling - x + remainder) / ceiling if ceiling < math.inf else np.ones(x.shape)
            above, below = (np.sqrt(x), math.sqrt(self.noise)), (np.sqrt(powers), np.sqrt(headroom))
            y = _quotient(above, (*below, self.path_gain, peak, self._amplitude.mean))
        y = np.where((x >= _AT_CEILING * ceiling) | ((powers == 0) & (x >= 0)), np.inf, np.where(x <= 0, 0.0, y))
        return x, np.where(np.isnan(powers), np.nan, y), headroom

    @cached_property
    def _ceiling(self) -> tuple[float, float]:
        """1/κ² as the sum of two doubles, so that 1 - κ² x keeps its digits near the ceiling."""
        kappa_squared = Fraction(self.kappa_s) ** 2 + Fraction(self.kappa_d) ** 2
        if kappa_squared < 1e-308:
            return math.inf, 0.0
        rounded = float(1 / kappa_squared)
        return rounded, float(1 / kappa_squared - Fraction(rounded))

    @cached_property
    def _amplitude(self) -> Amplitude:
        gamma = None if self.misalignment is None else self.misalignment.gamma
        return Amplitude(list(zip(self.first_hop, self.second_hop, strict=True)), gamma)

    @cached_property
    def _ideal(self) -> "Link":
        return dataclasses.replace(self, kappa_s=0, kappa_d=0)


class SNDR:
    """The law of a link's SNDR at a given power. Its arguments broadcast against that power."""

    def __init__(self, link: Link, power: ArrayLike) -> None:
        self._link, self._power = link, NOT_NEGATIVE.array(power, "power").copy()

    def __repr__(self) -> str:
        return f"{self._link!r}.sndr({self._power})"

    def cdf(self, x: ArrayLike) -> Any:
        """P(SNDR <= x), which is 1 at and above 1/κ²."""
        return self._link.outage(x, self._power)

    def pdf(self, x: ArrayLike) -> Any:
        """The density, with a small relative error in both tails."""
        return self._link._density(x, self._power)

    def support(self) -> tuple[float, float]:
        return 0.0, self._link._ceiling[0]


def _quotient(above: Iterable[ArrayLike], below: Iterable[ArrayLike]) -> Reals:
    """A quotient of products, with no overflow on the way."""
    (top, top_powers), (bottom, bottom_powers) = (zip(*map(np.frexp, part), strict=True) for part in (above, below))
    return np.ldexp(math.prod(top) / math.prod(bottom), sum(top_powers) - sum(bottom_powers))


def _for_each_element(hop: Any, count: int, name: str) -> tuple[FTR, ...]:
    hops = tuple(hop) if isinstance(hop, Iterable) else (hop,) * count
    if wrong := [each for each in hops if not isinstance(each, FTR)]:
        raise ValueError(f"{name} must be one FTR or one for each element, but it holds {wrong[0]!r}")
    if len(hops) != count:
        raise ValueError(f"{name} holds {len(hops)} laws for {count} elements")
    return hops
