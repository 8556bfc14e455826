"""Random H-functions against independent values: python -m tests.sweeps.functions [cases] [seed]."""

import math
import warnings

import mpmath as mp
import numpy as np

import foxh
from tests.oracles import functions as oracle
from tests.sweeps.report import Record, main


def dyadic(rng, low, high, size=None):
    """Multiples of 1/64, so that sums and differences are exact."""
    return (np.round(rng.uniform(low, high, size) * 64) / 64).tolist()


def log_uniform(rng, low, high, size=None):
    return np.exp(rng.uniform(math.log(low), math.log(high), size)).tolist()


def meijer(a, b, z):
    with mp.workdps(30):
        return foxh.MeijerG(a, b), z, mp.meijerg(a, b, z, maxprec=20000)


def fading(rng):
    pointing, shapes = dyadic(rng, 0.2, 6, rng.integers(1, 4)), dyadic(rng, 0.5, 8, rng.integers(1, 7))
    return meijer([[1], [x + 1 for x in pointing]], [pointing + shapes, [0]], log_uniform(rng, 1e-7, 1e3))


def repeated_poles(rng):
    left = (rng.integers(0, 7, rng.integers(2, 6)) / 2).tolist()
    right = (-rng.integers(0, 3, rng.integers(0, len(left)))).tolist()
    return meijer([right, []], [left, rng.integers(-2, 0, rng.integers(0, 2)).tolist()], log_uniform(rng, 1e-6, 1e2))


def nearly_repeated_poles(rng):
    first = dyadic(rng, 0, 3)
    left = [first] + [first + int(rng.integers(0, 3)) + 2.0 ** -int(rng.integers(8, 45)) for _ in range(2)]
    return meijer([dyadic(rng, -2, 0.5, rng.integers(0, 2)), []], [left, []], log_uniform(rng, 1e-10, 50))


def tiny_tail(rng):
    count = int(rng.integers(0, 3))
    return meijer([[], dyadic(rng, 2, 4, count)], [dyadic(rng, 0, 3, count + 2), []], log_uniform(rng, 1e2, 3e4))


def interleaved_poles(rng):
    right = [x + 1 / 256 for x in dyadic(rng, 1, 7, rng.integers(1, 3))]
    return meijer(
        [right, dyadic(rng, 0, 2, 1)], [dyadic(rng, -3, 1, 3), dyadic(rng, -2, 0, 1)], log_uniform(rng, 1e-2, 1e2)
    )


def complex_meijer(rng):
    def numbers(low, high, count):
        return [complex(x, y) for x, y in zip(dyadic(rng, low, high, count), dyadic(rng, -6, 6, count), strict=True)]

    z = log_uniform(rng, 1e-3, 1e2) * np.exp(1j * rng.uniform(-np.pi, np.pi))
    return meijer([numbers(-2, 0.5, rng.integers(0, 2)), []], [numbers(0, 3, 3), []], complex(z))


def any_scale(rng):
    def pairs(low, high, count):
        return [(dyadic(rng, low, high), float(rng.uniform(0.3, 2.2))) for _ in range(count)]

    while True:
        a = [pairs(-1.5, 0.5, rng.integers(0, 3)), pairs(0.5, 3, rng.integers(0, 2))]
        b = [pairs(0.3, 4, rng.integers(1, 4)), pairs(-1, 0.5, rng.integers(0, 2))]
        sums = [sum(scale for _, scale in part) for part in (*a, *b)]
        decay, excess = sums[0] - sums[1] + sums[2] - sums[3], sums[2] + sums[3] - sums[0] - sums[1]
        if decay > 0.1 and excess > 0.9:
            break
    z = log_uniform(rng, 1e-4, 30)
    if rng.random() < 0.3:
        z = complex(z * np.exp(1j * rng.uniform(-0.95, 0.95) * min(np.pi, np.pi * decay / 2)))
    return foxh.FoxH(a, b), z, oracle.fox_by_residues(a, b, z)


def multinomial(rng):
    count, exponent = int(rng.choice([2, 3, 4, 10, 40, 100])), dyadic(rng, 0.1, float(rng.choice([5, 60])))
    z = log_uniform(rng, *[(0.1, 3), (1e-6, 1e3), (1e-9, 1e-5)][rng.integers(3)], count)
    if rng.random() < 0.3:
        z = (z * np.exp(1j * rng.uniform(-1.3, 1.3, count))).tolist()
    function = foxh.MultiFoxH([[(1 - exponent, [1] * count)], []], oracle.NO_GAMMAS, [oracle.EXP] * count)
    with mp.workdps(30):
        return function, z, mp.gamma(exponent) * (1 + mp.fsum(z)) ** -mp.mpf(exponent)


def mixed_rates(rng):
    count, exponent = int(rng.choice([2, 3, 5, 20])), dyadic(rng, 0.5, 5)
    rates = (rng.uniform(0.3, 2, count) * rng.choice([1, 1, -1], count)).tolist()
    z = log_uniform(rng, 0.1, 3, count)
    function = foxh.MultiFoxH([[(1 - exponent, rates)], []], oracle.NO_GAMMAS, [oracle.EXP] * count)
    return function, z, oracle.power_of_sum(exponent, rates, z)


def lauricella(rng):
    count = int(rng.choice([2, 3, 8]))
    top, powers, z = dyadic(rng, 0.5, 4), dyadic(rng, 0.4, 3, count), log_uniform(rng, 0.05, 20, count)
    bottom = top + dyadic(rng, 0.5, 3)
    inner = [([[(1 - power, 1)], []], [[(0, 1)], []]) for power in powers]
    function = foxh.MultiFoxH([[(1 - top, [1] * count)], []], [[], [(1 - bottom, [1] * count)]], inner)
    with mp.workdps(40):

        def euler(u):
            factors = (mp.gamma(power) * (1 + v * u) ** -power for power, v in zip(powers, z, strict=True))
            return u ** (top - 1) * (1 - u) ** (bottom - top - 1) * mp.fprod(factors)

        return function, z, mp.quad(euler, [0, 0.05, 0.5, 1]) / mp.gamma(bottom - top)


def gamma_sum(rng, order=1):
    count = int(rng.choice([2, 3, 8, 32]))
    shapes, scales = dyadic(rng, 0.5, 3, count), rng.uniform(0.5, 1.5, count)
    z = (float(np.dot(shapes, scales)) * log_uniform(rng, 0.02, 1 + 30 / count) / scales).tolist()
    return foxh.MultiFoxH(*oracle.gamma_sum_parameters(shapes, order)), z, oracle.gamma_sum(shapes, z, order)


def gamma_sum_density(rng):
    return gamma_sum(rng, order=0)


FAMILIES = (
    *(fading, repeated_poles, nearly_repeated_poles, tiny_tail, interleaved_poles, complex_meijer, any_scale),
    *(multinomial, mixed_rates, lauricella, gamma_sum, gamma_sum_density),
)


def records(count, seed, families=FAMILIES):
    for k in range(count):
        family = families[k % len(families)]
        function, z, right = family(np.random.default_rng([seed, k]))
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            result = function.evaluate(z)
        tolerance = 1e-10 if isinstance(function, foxh.MultiFoxH) else 1e-12
        with mp.workdps(30):
            size = max(abs(right), 1e-300)
            error, estimate = float(abs(complex(result.value) - right) / size), float(result.error / size)
        name = family.__name__.replace("_", " ")
        yield Record(name, f"case {k}: {function} at {z}"[:400], error, estimate, tolerance, 1e-17, bool(caught))


if __name__ == "__main__":
    main(records, 2400)
