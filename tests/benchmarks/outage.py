"""A 50-point outage curve at L = 40 beside 10⁶ simulated draws: python -m tests.benchmarks.outage."""

import resource
import statistics
import sys
import time

import numpy as np

from thz_analytics import FTR, Link, Misalignment, simulate_outage

POWERS = 10 ** (np.linspace(-10, 40, 50) / 10)


def seconds(work, run):
    """With a link whose parameters no cache has seen."""
    start = time.perf_counter()
    hops = FTR(5 + run / 100, 5, 0.6, 10), FTR(6 + run / 100, 7, 0.4, 10)
    work(Link(40, *hops, Misalignment(1.5, 0.054), 0.1, 1.25, 0.1, 0.1))
    return time.perf_counter() - start


def main():
    exact = statistics.median([seconds(lambda link: link.outage(1.125, POWERS), run) for run in range(8)][1:])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    simulated = min(seconds(lambda link: simulate_outage(link, 1.125, POWERS, 10**6, rng=0), run) for run in range(2))
    print(
        f"exact {exact:.3f} s, simulation {simulated:.2f} s, ratio {simulated / exact:.0f}, peak memory {peak:.0f} MB"
    )


if __name__ == "__main__":
    main()
