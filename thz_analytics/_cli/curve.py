"""An outage curve, and its forms as text."""

import csv
import io
import json
import math
from dataclasses import dataclass
from typing import Any

import foxh
from thz_analytics._cli.scenario import Scenario
from thz_analytics._cli.settings import Settings
from thz_analytics._simulation import SimulatedOutage, simulate_outage

_UNIT_NAMES = {"power_dbw": "dBW", "power_dbm": "dBm", "power_w": "W"}


@dataclass(frozen=True)
class Curve:
    scenario: Scenario
    exact: foxh.Result
    simulated: SimulatedOutage | None

    @staticmethod
    def of(scenario: Scenario) -> "Curve":
        link, points, simulated = scenario.link, (scenario.threshold, scenario.powers), None
        exact = link.evaluate_outage(*points)
        if scenario.draws:
            simulated = simulate_outage(
                link, *points, scenario.draws, rng=scenario.seed, confidence=scenario.confidence
            )
        return Curve(scenario, exact, simulated)

    @property
    def power_unit(self) -> str:
        return _UNIT_NAMES[self.scenario.power_key]

    def rows(self) -> list[dict[str, float]]:
        columns = {
            self.scenario.power_key: self.scenario.powers_as_given,
            "outage": self.exact.value,
            "error_estimate": self.exact.error,
        }
        if (simulated := self.simulated) is not None:
            columns |= {
                "simulated": simulated.probability,
                "simulated_low": simulated.low,
                "simulated_high": simulated.high,
            }
        return [dict(zip(columns, map(float, row), strict=True)) for row in zip(*columns.values(), strict=True)]


def as_table(curve: Curve) -> str:
    scenario = curve.scenario
    count = scenario.link.elements
    lines = [f"Outage of a RIS-aided THz link: a Fox H-function of {count} variable{'s' * (count > 1)}", ""]
    lines += [f"  {line}" for line in _describe(scenario.settings)]
    heading = f"{f'power ({curve.power_unit})':>11}  {'exact outage':>16}  {'error':>7}"
    if curve.simulated is not None:
        heading += f"  {'simulated':>10}  {100 * scenario.confidence:g} % interval"
    lines += ["", heading]
    for power, outage, error, *simulated in (row.values() for row in curve.rows()):
        line = f"{power:11g}  {outage:16.10e}  {error:7.0e}"
        lines.append(line + ("  {:10.4e}  {:.4e} to {:.4e}".format(*simulated) if simulated else ""))
    return "\n".join(lines) + "\n"


def as_csv(curve: Curve) -> str:
    rows, text = curve.rows(), io.StringIO()
    writer = csv.DictWriter(text, rows[0], lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def as_json(curve: Curve) -> str:
    document = {"scenario": curve.scenario.settings, "method": curve.exact.method, "points": curve.rows()}
    return json.dumps(_strict(document), indent=2, allow_nan=False) + "\n"


WRITERS = {"table": as_table, "csv": as_csv, "json": as_json}


def _strict(value: Any) -> Any:
    """JSON has neither NaN nor infinity: the first becomes null, the second the string "inf"."""
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_strict(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value


def _describe(settings: Settings, prefix: str = "") -> list[str]:
    """Every value that was used, so that none comes from the built-in scenario unseen."""
    shown = {key: value for key, value in settings.items() if key != "format" and not key.startswith("power_")}
    plain = [f"{key} = {str(value).lower()}" for key, value in shown.items() if not isinstance(value, dict | list)]
    lines = [(prefix and f"{prefix}: ") + ", ".join(plain)]
    for key, value in shown.items():
        tables = {f"{key}[{k}]": item for k, item in enumerate(value, 1)} if isinstance(value, list) else {key: value}
        for name, table in tables.items():
            lines += _describe(table, (prefix and f"{prefix}.") + name) if isinstance(table, dict) else []
    return lines
