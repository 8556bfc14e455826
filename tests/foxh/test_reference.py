"""The stored cases: each is right to its tolerance with an honest error, or is refused as unsupported."""

import re

import mpmath as mp
import pytest

import foxh
from tests import reference

CASES = [case for name in ("univariate", "multivariate", "reports") for case in reference.load(name)]
CLASSES = {"meijerg": foxh.MeijerG, "foxh": foxh.FoxH, "multifoxh": foxh.MultiFoxH}
UNSUPPORTED = re.compile("no-straight-contour|two-forms|three-forms|alhennawi-5")
SUPPORTED = [case for case in CASES if not UNSUPPORTED.match(case["id"])]


def each(cases):
    return pytest.mark.parametrize("case", cases, ids=lambda case: case["id"])


def build(case):
    parameters = [reference.inputs(case[key]) for key in ("a", "b", "inner") if key in case]
    return CLASSES[case["function"]](*parameters), reference.inputs(case["z"])


@each(SUPPORTED)
@mp.workdps(70)
def test_doubles(case):
    function, z = build(case)
    right, known = reference.number(case["value"]), 10.0 ** -case.get("digits", 54)
    tolerance = max(known, 1e-10 if case["function"] == "multifoxh" else 1e-12)
    if right and not 1e-300 < abs(right) < 1e300:
        log = complex(function.log(z))
        assert abs(mp.exp(log) / right - 1) <= tolerance + 4e-16 * abs(log)
    else:
        result = function.evaluate(z)
        error = abs(complex(result.value) - right)
        assert error <= tolerance * abs(right)
        assert error <= result.error + known * abs(right)


@each([case for case in SUPPORTED if case["function"] != "multifoxh"])
def test_fifty_digits(case):
    function, z = build(case)
    value = function(z, dps=50)
    with mp.workdps(70):
        right = reference.number(case["value"])
        assert abs(value - right) <= 10.0 ** -min(50, case.get("digits", 54)) * abs(right)


@each([case for case in CASES if case not in SUPPORTED])
def test_the_rest_is_refused(case):
    def evaluate():
        function, z = build(case)
        return function(z)

    with pytest.raises(foxh.UnsupportedError):
        evaluate()
