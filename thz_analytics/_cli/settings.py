"""The keys of a scenario, and how a file, the options and the built-in scenario are laid over each other."""

import codecs
import difflib
import tomllib
from pathlib import Path
from typing import Any, TypeAlias

Settings: TypeAlias = dict[str, Any]

FORMAT_VERSION = 1
_MAX_BYTES = 2**24

BUILT_IN = """\
# A scenario for `thz-analytics outage`. A key that is left out keeps the value that it has here.
format = 1

elements = 40
power_dbw = { start = -6, stop = 30, step = 3 }  # or a number, or a list; or power_dbm, power_w
threshold_db = 0.5  # on the SNDR; or threshold_linear
noise_dbw = 1  # or noise_dbm, noise_w
path_gain_db = -20  # 20 log10 |h_L|; or path_gain_amplitude
kappa_s = 0.1
kappa_d = 0.1

[first_hop]
K = 5  # a linear ratio
m = 5
delta = 0.6
omega_db = 10  # 10 log10 E[R^2]; or omega_linear

[second_hop]
K = 6
m = 7
delta = 0.4
omega_db = 10

[misalignment]  # for none, write misalignment = false above the first table
gamma = 1.5
A0 = 0.054

[simulation]
draws = 200000  # 0 for none
seed = 1
confidence = 0.99
"""

UNITS = {
    "power": ("dbw", "dbm", "w"),
    "noise": ("dbw", "dbm", "w"),
    "threshold": ("db", "linear"),
    "path_gain": ("db", "amplitude"),
    "omega": ("db", "linear"),
}
"""A quantity takes one key, whose name ends in one of these."""


def keys_of(*quantities: str) -> tuple[str, ...]:
    return tuple(f"{quantity}_{unit}" for quantity in quantities for unit in UNITS[quantity])


_HOP = ("K", "m", "delta", *keys_of("omega"))
_TABLES = {
    "": (
        *("format", "elements", "kappa_s", "kappa_d", "first_hop", "second_hop", "misalignment", "simulation"),
        *("groups", *keys_of("power", "noise", "threshold", "path_gain")),
    ),
    "first_hop": _HOP,
    "second_hop": _HOP,
    "misalignment": ("gamma", "A0"),
    "simulation": ("draws", "seed", "confidence"),
    "groups": ("elements", "first_hop", "second_hop"),
}


def read_file(path: Path) -> Settings:
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
        if len(data) > _MAX_BYTES:
            raise ValueError("too large for a scenario")
        settings = tomllib.loads(_decode(data))
        if not settings:
            raise ValueError("holds no key")
        if (version := settings.get("format", FORMAT_VERSION)) != FORMAT_VERSION:
            raise ValueError(f"format is {version!r}, but this release reads format {FORMAT_VERSION}")
        check_keys(settings)
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise ValueError(f"{path}: not valid TOML: {error}") from None
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    return settings


def _decode(data: bytes) -> str:
    """Keys and values are ASCII, so a byte that is not UTF-8 is either in a comment or an error of its own."""
    encoding = "utf-8-sig"
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif 0 in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    return data.decode(encoding, errors="replace").replace("\r\n", "\n").replace("\r", "\n")


def check_keys(table: Any, kind: str = "", name: str = "") -> None:
    """Refuse unknown keys, and two units for one quantity. `name` is where the table stands."""
    if not isinstance(table, dict):
        raise ValueError(f"{name} must be a table with the keys {', '.join(_TABLES[kind])}")
    prefix = name and f"{name}."
    for key, value in table.items():
        if key not in _TABLES[kind]:
            raise ValueError(f"unknown key {prefix + key!r}; {_hint(key, kind)}")
        if key == "groups":
            if not isinstance(value, list) or not value:
                raise ValueError("groups must be one or more [[groups]] tables")
            for k, group in enumerate(value, 1):
                check_keys(group, key, f"groups[{k}]")
        elif key in _TABLES and not (key == "misalignment" and value is False):
            check_keys(value, key, prefix + key)
    for quantity in UNITS:
        if len(given := [prefix + key for key in keys_of(quantity) if key in table]) > 1:
            raise ValueError(f"{' and '.join(given)} give the same quantity; keep one")


def _hint(key: str, kind: str) -> str:
    known = {each.lower(): each for each in _TABLES[kind]}
    if key in UNITS and keys_of(key)[0] in known:
        return f"name the unit: {' or '.join(keys_of(key))}"
    if homes := [table for table, keys in _TABLES.items() if key in keys]:
        return "it belongs above the first table" if "" in homes else f"it belongs in [{homes[0]}]"
    close = difflib.get_close_matches(key.lower(), known, 1)
    return f"did you mean {known[close[0]]}?" if close else f"the keys are {', '.join(_TABLES[kind])}"


def overlay(base: Settings, top: Settings) -> Settings:
    """`top` over `base`, table by table. A quantity in `top` replaces the same quantity in any unit."""
    replaced = {key for quantity in UNITS if top.keys() & set(keys_of(quantity)) for key in keys_of(quantity)}
    result = {key: value for key, value in base.items() if key not in replaced}
    for key, value in top.items():
        is_table = key in _TABLES and isinstance(value, dict) and isinstance(result.get(key), dict)
        result[key] = overlay(result[key], value) if is_table else value
    return result


def resolve(*layers: Settings) -> Settings:
    """The built-in scenario under the layers, the last on top. With groups, each states its hops in full."""
    settings = tomllib.loads(BUILT_IN)
    if any("groups" in layer for layer in layers):
        del settings["elements"]
    for layer in layers:
        settings = overlay(settings, layer)
    if "groups" in settings:
        hops = {hop: settings.pop(hop) for hop in ("first_hop", "second_hop")}
        settings["groups"] = [overlay(hops, group) for group in settings["groups"]]
    return settings
