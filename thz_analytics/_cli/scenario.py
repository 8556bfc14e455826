"""A scenario's settings, checked and converted to the linear quantities of the library."""

import math
import reprlib
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from typing import Any, TypeVar

import numpy as np

from thz_analytics._channel.ftr import FTR
from thz_analytics._channel.misalignment import Misalignment
from thz_analytics._checks import FINITE, POSITIVE, PROBABILITY, Reals, between, whole_number
from thz_analytics._cli.settings import Settings, keys_of
from thz_analytics._link import MAX_ELEMENTS, Link

T = TypeVar("T")

_MAX_POINTS = 100_000
_MAX_DRAWS = 10**12
_DECIBELS = between(-1000, 1000)


@dataclass(frozen=True)
class Scenario:
    settings: Settings
    link: Link
    threshold: float
    power_key: str
    powers_as_given: Reals
    powers: Reals  # in W
    draws: int
    seed: int
    confidence: float

    @staticmethod
    def of(settings: Settings) -> "Scenario":
        first, second = _hops(settings)
        link = Link(
            len(first),
            first,
            second,
            _misalignment(settings["misalignment"]),
            _quantity(settings, "path_gain"),
            _quantity(settings, "noise"),
            settings["kappa_s"],
            settings["kappa_d"],
        )
        key, simulation = _key(settings, "power"), settings["simulation"]
        powers = _sweep(settings[key], key)
        return Scenario(
            settings,
            link,
            _quantity(settings, "threshold"),
            key,
            powers,
            np.array([_linear(power, key) for power in powers]),
            whole_number(simulation["draws"], "simulation.draws", 0, _MAX_DRAWS),
            whole_number(simulation["seed"], "simulation.seed", 0),
            PROBABILITY.number(simulation["confidence"], "simulation.confidence"),
        )


def _key(table: Settings, quantity: str) -> str:
    return next(key for key in keys_of(quantity) if key in table)


def _quantity(table: Settings, quantity: str) -> float:
    key = _key(table, quantity)
    return _linear(table[key], key)


def _linear(value: Any, key: str) -> float:
    if "_db" not in key:
        return POSITIVE.number(value, key)
    decibels = _DECIBELS.number(value, key) - (30 if key.endswith("dbm") else 0)
    return 10 ** (decibels / (20 if key == "path_gain_db" else 10))


def _within(table: str, build: Callable[[], T]) -> T:
    """The models' messages start with the name of a key; this puts its table in front."""
    try:
        return build()
    except ValueError as error:
        raise ValueError(f"{table}.{error}") from None


def _ftr(hop: Settings) -> FTR:
    law = FTR(hop["K"], hop["m"], hop["delta"], _quantity(hop, "omega"))
    law.weights()  # refuses a series that is too long
    return law


def _hops(settings: Settings) -> tuple[list[FTR], list[FTR]]:
    first: list[FTR] = []
    second: list[FTR] = []
    for k, group in enumerate(settings.get("groups", [settings]), 1):
        prefix = f"groups[{k}]." if "groups" in settings else ""
        if "elements" not in group:
            raise ValueError(f"{prefix}elements is missing")
        count = whole_number(group["elements"], f"{prefix}elements", 1, MAX_ELEMENTS)
        for laws, hop in ((first, "first_hop"), (second, "second_hop")):
            laws += [_within(prefix + hop, partial(_ftr, group[hop]))] * count
    if settings.get("elements", len(first)) != len(first):
        raise ValueError(f"elements is {settings['elements']!r}, but the groups hold {len(first)}")
    return first, second


def _misalignment(table: Any) -> Misalignment | None:
    if table is False:
        return None
    if missing := {"gamma", "A0"} - table.keys():
        raise ValueError(f"misalignment.{min(missing)} is missing")
    return _within("misalignment", lambda: Misalignment(table["gamma"], table["A0"]))


def _sweep(value: Any, key: str) -> Reals:
    """One number, a list, or a table of start, stop and step; the stop is included."""
    if isinstance(value, dict):
        if value.keys() != {"start", "stop", "step"}:
            raise ValueError(f"{key} as a range needs the keys start, stop and step, not {reprlib.repr([*value])}")
        # In decimal, so that steps of 0.1 land on the numbers that were meant.
        start, stop, step = (Decimal(repr(FINITE.number(value[k], f"{key}.{k}"))) for k in ("start", "stop", "step"))
        if not step or (stop - start) / step < 0:
            raise ValueError(f"{key}.step = {step} does not lead from {start} to {stop}")
        value = [start + k * step for k in range(min(math.floor((stop - start) / step), _MAX_POINTS) + 1)]
    values = value if isinstance(value, list) else [value]
    if not 1 <= len(values) <= _MAX_POINTS:
        raise ValueError(f"{key} must hold from 1 to {_MAX_POINTS} values")
    return np.array([FINITE.number(each, key) for each in values])
