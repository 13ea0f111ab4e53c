"""The report's charts, as SVG. None shows a sample, so they can be shared."""

import io
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from matplotlib import colormaps, rc_context
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

Series = Mapping[str, tuple[Iterable[float], Iterable[float]]]

_STYLE: Any = {
    "svg.hashsalt": "dastkhat",
    "svg.fonttype": "none",
    "font.family": "sans-serif",
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.alpha": 0.25,
}


def line_chart(
    series: Series,
    title: str,
    x_label: str,
    y_label: str,
    *,
    log_x: bool = False,
    errors: bool = True,
    x_ticks: dict[float, str] | None = None,
) -> str:
    """With `errors`, y holds accuracies on an axis that is logarithmic in the error, so that
    99.5% and 99.7% are as far apart as 95% and 97%."""
    with rc_context(_STYLE):
        figure = Figure(figsize=(6.4, 4.0), layout="constrained")
        axes = figure.subplots()
        for index, (name, (x, y)) in enumerate(series.items()):
            values = np.maximum(1 - np.array(list(y)), 1e-4) if errors else np.array(list(y))
            marker = "os^Dv"[index % 5] if len(values) < 20 else None
            axes.plot(
                list(x),
                values,
                marker=marker,
                markersize=4,
                label=name,
                color=colormaps["tab10"](index % 10),
                linestyle=("-", "--", ":")[index // 10 % 3],
            )
        axes.set(xlabel=x_label, ylabel=y_label, xscale="log" if log_x else "linear")
        axes.set_title(title, loc="left", fontweight="bold", fontsize=11)
        if errors:
            _accuracy_axis(axes)
        if log_x:
            low, high = axes.get_xlim()
            # Powers of ten alone leave a narrow axis with one label, or none.
            steps = (1,) if high > 200 * low else (1, 3) if high > 20 * low else (1, 2, 3, 5, 7)
            axes.xaxis.set_major_locator(LogLocator(subs=steps))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())
        if x_ticks:
            axes.set_xticks(list(x_ticks), list(x_ticks.values()))
        figure.legend(loc="outside right center", frameon=False, fontsize=9)
        figure.savefig(
            svg := io.StringIO(),
            format="svg",
            metadata={"Date": None, "Creator": None, "Format": None, "Type": None},
        )
    return svg.getvalue()[svg.getvalue().index("<svg") :]


def _accuracy_axis(axes: Any) -> None:
    axes.set_yscale("log")
    low, high = axes.get_ylim()
    steps = (1, 2, 5) if high > 8 * low else (1, 1.5, 2, 2.5, 3, 4, 5, 7)
    ticks = [step * 10.0**power for power in range(-4, 0) for step in steps]
    axes.set_yticks(ticks, [f"{100 * (1 - tick):g}%" for tick in ticks])
    axes.set_yticks([], minor=True)
    axes.set_ylim(min(1, high * 1.1), low / 1.1)
