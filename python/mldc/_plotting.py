"""Draws columns with matplotlib."""

from typing import Any

import numpy as np

from ._extras import require
from ._native import Array
from .layout import Layouts

MOST_PANELS = 20


def draw(
    layouts: Layouts,
    columns: dict[str, Array],
    along: Array,
    label: str,
    over_time: bool,
    axes: Any,
) -> Any:
    declared = {v.source: v for layout in layouts[:3] for v in layout.variables}
    panels: dict[str, list[str]] = {}
    for name in columns:
        quantity = declared[name].quantity if name in declared else None
        array = name.rpartition("(")[0] if name.endswith(")") else name
        panels.setdefault(quantity or array, []).append(name)
    if len(panels) > MOST_PANELS:
        raise ValueError(f"{len(panels)} panels are too many; name the variables to draw")
    if axes is None:
        axes = require("matplotlib.pyplot", "plot()").subplots(
            len(panels), sharex=True, figsize=(7, 1 + 1.4 * len(panels)), layout="constrained"
        )[1]
    axes = np.ravel(axes)
    if len(axes) != len(panels):
        raise ValueError(f"{len(panels)} axes are needed, for {', '.join(panels)}")
    for panel, (title, names) in zip(axes, panels.items(), strict=True):
        for name in names:
            values = columns[name]
            held = name in layouts.u or (name in declared and declared[name].type != "REAL")
            if held and over_time:
                # The last value lasts to the end of its step.
                values = np.append(values, values[-1:])
            count = min(len(along), len(values))
            style = "steps-post" if held and over_time else "default"
            marks = "." if held and not over_time else "-"
            panel.plot(along[:count], values[:count], marks, drawstyle=style, label=name)
        panel.set_ylabel(title)
        if all(name in declared and declared[name].type == "BOOL" for name in names):
            panel.set_yticks([0, 1], ["false", "true"])
        if names != [title]:
            panel.legend(fontsize="small", ncols=1 + len(names) // 6)
    axes[-1].set_xlabel(label)
    return axes
