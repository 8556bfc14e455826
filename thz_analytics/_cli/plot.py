"""An outage curve as an image."""

import importlib.util
import io
from pathlib import Path

import numpy as np

from thz_analytics._cli.curve import Curve

_FORMATS = ("png", "pdf", "svg")


def image_format(path: Path) -> str:
    """Raises unless an image can be drawn for this path."""
    name = path.suffix.lower().removeprefix(".")
    if name not in _FORMATS:
        raise ValueError(f"--plot {path}: the name must end in .{', .'.join(_FORMATS[:-1])} or .{_FORMATS[-1]}")
    if importlib.util.find_spec("matplotlib") is None:
        raise ValueError("--plot needs matplotlib, the extra 'plot' of this package: pip install matplotlib")
    return name


def draw(curve: Curve, image_format: str) -> bytes:
    from matplotlib.figure import Figure

    scenario = curve.scenario
    order = np.argsort(scenario.powers)
    powers, exact = scenario.powers_as_given[order], curve.exact.value[order]
    figure = Figure(figsize=(6.4, 4.4), layout="constrained")
    axes = figure.subplots()
    axes.plot(powers, exact, marker="." if len(powers) < 30 else "", label="exact")
    if curve.simulated is not None:
        share, low, high = (
            part[order] for part in (curve.simulated.probability, curve.simulated.low, curve.simulated.high)
        )
        seen = share > 0  # a logarithmic axis has no place for the others
        label = f"{scenario.draws:,} draws, {100 * scenario.confidence:g} % interval"
        bars = [(share - low)[seen], (high - share)[seen]]
        axes.errorbar(powers[seen], share[seen], bars, fmt="o", fillstyle="none", capsize=3, label=label)
    axes.set(
        xscale="log" if scenario.power_key == "power_w" else "linear",
        yscale="log" if np.any(exact > 0) else "linear",
        xlabel=f"Transmit power ({curve.power_unit})",
        ylabel="Outage probability",
        title=f"RIS-aided THz link, L = {scenario.link.elements}",
    )
    axes.grid(alpha=0.3)
    axes.legend()
    image = io.BytesIO()
    figure.savefig(image, format=image_format, dpi=150)
    return image.getvalue()
