"""H-functions by routes that share nothing with the library: mpmath, closed forms and real integrals."""

import mpmath as mp

EXP = ([[], []], [[(0, 1)], []])
NO_GAMMAS = [[], []]


def fox_kernel(a, b, s):
    above = [mp.gamma(v + k * s) for v, k in b[0]] + [mp.gamma(1 - mp.mpmathify(v) - k * s) for v, k in a[0]]
    below = [mp.rgamma(v + k * s) for v, k in a[1]] + [mp.rgamma(1 - mp.mpmathify(v) - k * s) for v, k in b[1]]
    return mp.fprod(above + below)


def fox_by_residues(a, b, z, dps=30):
    """The sum over the left poles, which must converge. A tiny shift of each parameter makes the poles simple."""
    extra = dps + 20  # a shifted pole makes the rounding of the shift count too
    while True:
        with mp.workdps(dps + extra):
            left = [
                (mp.mpmathify(value) + (j + 1) * mp.mpf(10) ** -dps, scale) for j, (value, scale) in enumerate(b[0])
            ]
            total = largest = mp.mpf(0)
            for j, (value, scale) in enumerate(left):
                rest, small, k = [left[:j] + left[j + 1 :], b[1]], 0, 0
                while small < 12:
                    s = -(value + k) / scale
                    term = (-1) ** k / mp.factorial(k) / scale * fox_kernel(a, rest, s) * mp.power(z, -s)
                    total, largest, k = total + term, max(largest, abs(term)), k + 1
                    small = small + 1 if abs(term) <= mp.eps * largest else 0
            if largest < abs(total) * 10 ** mp.mpf(extra - dps - 5):
                return total
        extra *= 2


def power_of_sum(exponent, rates, z):
    """The H-function with joint Γ(exponent - rates·s) and inner exponentials, as Euler's integral."""
    with mp.workdps(25):

        def integrand(x):
            return mp.exp(exponent * x - mp.exp(x) - sum(v * mp.exp(r * x) for r, v in zip(rates, z, strict=True)))

        lowest = -70 / mp.mpf(exponent) - 12 if min(rates) > 0 else 12 / min(rates)
        return mp.quad(integrand, [*mp.linspace(lowest, -12, 12), *mp.linspace(-11.5, 6, 36)])


def gamma_sum(shapes, z, order):
    """The law at 1 of a sum of gamma variables of rates z, by a series of positive terms (Moschopoulos, 1985).

    Returns the CDF for order 1 and the density for order 0, times Π Γ(shape) z^-shape: the H-function with
    inner Γ(s) Γ(shape - s) and joint 1/Γ(order + Σ shape - Σ s).
    """
    with mp.workdps(30):
        shapes, z = [mp.mpf(v) for v in shapes], [mp.mpf(v) for v in z]
        fastest, total_shape = max(z), mp.fsum(shapes)
        ratios = [1 - v / fastest for v in z]
        powers, sums, weights, total, k = list(shapes), [], [mp.mpf(1)], 0, 0
        while True:
            shape = total_shape + k
            if order:
                law = mp.gammainc(shape, 0, fastest, regularized=True)
            else:
                law = mp.exp(shape * mp.log(fastest) - fastest - mp.loggamma(shape))
            total += weights[k] * law
            if shape > fastest and weights[k] * law <= 1e-22 * total:
                return total * mp.fprod(map(mp.gamma, shapes)) / fastest**total_shape
            powers = [p * r for p, r in zip(powers, ratios, strict=True)]
            sums.append(mp.fsum(powers))
            k += 1
            weights.append(mp.fdot(sums, weights[::-1]) / k)


def gamma_sum_parameters(shapes, order):
    inner = [([[(1 - shape, 1)], []], [[(0, 1)], []]) for shape in shapes]
    return NO_GAMMAS, [[], [(1 - order - sum(shapes), [1] * len(shapes))]], inner
