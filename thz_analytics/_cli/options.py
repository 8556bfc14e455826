"""The options that describe a scenario. Each is named after its key."""

import argparse
import re
from pathlib import Path
from typing import Any

from thz_analytics._cli.settings import Settings, check_keys, keys_of, read_file, resolve

_NUMBERS = {
    "elements": "number of reflecting elements, L",
    "threshold_db": "SNDR at or below which the link is in outage",
    "noise_dbw": "noise power N0",
    "path_gain_db": "20 log10 |h_L|",
    "kappa_s": "error vector magnitude of the source",
    "kappa_d": "error vector magnitude of the destination",
    "misalignment.gamma": "equivalent beam radius over twice the jitter (not its square)",
    "misalignment.A0": "pointing coefficient when the beam is centred",
    "simulation.draws": "draws to simulate; 0 for none",
    "simulation.seed": "seed of the simulation",
    "simulation.confidence": "level of the simulation's interval",
}
_OTHER_UNITS = [key for key in keys_of("threshold", "noise", "path_gain") if key not in _NUMBERS]
_HOPS = ("first_hop", "second_hop")


def add_scenario_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", nargs="?", type=Path, help="a TOML file; options override it")
    group = parser.add_argument_group("scenario")
    for key in keys_of("power"):
        group.add_argument(
            _flag(key), dest=key, type=_sweep, metavar="P", help="transmit power: START:STOP:STEP, or P1,P2,..."
        )
    for key in sorted([*_NUMBERS, *_OTHER_UNITS], key=lambda key: ("." in key, key.split("_")[0].split(".")[0])):
        flags = dict.fromkeys([_flag(key).lower(), _flag(key), *(["-L"] if key == "elements" else [])])
        group.add_argument(
            *flags, dest=key, type=_number, metavar="X", help=_NUMBERS.get(key, "the same, in another unit")
        )
    for key in _HOPS:
        group.add_argument(
            _flag(key),
            dest=key,
            type=_hop,
            metavar="KEY=X,...",
            help="any of K, m, delta, and omega_db or omega_linear",
        )
    group.add_argument("--no-misalignment", action="store_true", help="perfect pointing: h_P = 1")


def settings_from(arguments: argparse.Namespace) -> Settings:
    options: Settings = {}
    for key in (*keys_of("power"), *_NUMBERS, *_OTHER_UNITS, *_HOPS):
        if (value := getattr(arguments, key)) is not None:
            table, _, name = key.rpartition(".")
            (options.setdefault(table, {}) if table else options)[name] = value
    if arguments.no_misalignment and options.setdefault("misalignment", False):
        raise ValueError("--no-misalignment contradicts --gamma and --a0")
    check_keys(options)
    file = read_file(arguments.scenario) if arguments.scenario else {}
    if "groups" in file and (clash := options.keys() & set(_HOPS)):
        raise ValueError(f"{_flag(min(clash))} cannot override the groups of {arguments.scenario}; edit the file")
    return resolve(file, options)


def join_negative_values(words: list[str]) -> list[str]:
    """argparse takes -10:30:5 and -1e-3 for options, unless an equals sign joins them to theirs."""
    joined: list[str] = []
    for word in words:
        if joined and re.match(r"-\.?\d", word) and re.fullmatch(r"--[\w-]+", joined[-1]):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _flag(key: str) -> str:
    return "--" + key.rpartition(".")[2].replace("_", "-")


def _number(text: str) -> float:
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    raise argparse.ArgumentTypeError(f"{text!r} is not a number")


def _sweep(text: str) -> Any:
    if ":" not in text:
        return [_number(part) for part in text.split(",")]
    if text.count(":") != 2:
        raise argparse.ArgumentTypeError(f"{text!r} is not START:STOP:STEP")
    return dict(zip(("start", "stop", "step"), map(_number, text.split(":")), strict=True))


def _hop(text: str) -> Settings:
    hop: Settings = {}
    for part in text.split(","):
        key, equals, value = (word.strip() for word in part.partition("="))
        if not equals or key in hop:
            raise argparse.ArgumentTypeError(
                f"{part!r} is not KEY=X with a new key, as in K=5,m=5,delta=0.6,omega_db=10"
            )
        hop[key] = _number(value)
    return hop
