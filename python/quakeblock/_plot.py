"""Draws the map of a fit's cells with matplotlib."""

from __future__ import annotations

import collections
import math
import struct
from typing import Any

from ._errors import DataError, UsageError
from ._tables import Table

# The colours of Okabe and Ito, which colour-blind readers can tell apart.
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9", "#f0e442"]
OTHERS, BACKGROUND = "#4d4d4d", "#d9d9d9"
MIN_OPACITY = 0.3
WKB_POLYGON = 3

Ring = list[tuple[float, float]]


def outlines(wkb: bytes) -> list[Ring]:
    """Reads the rings of a cell, which has two parts if it lies across 180 degrees."""
    _, kind, count = struct.unpack_from("<BII", wkb)
    parts, offset = (1, 0) if kind == WKB_POLYGON else (count, struct.calcsize("<BII"))
    rings = []
    for _ in range(parts):
        *_, points = struct.unpack_from("<BIII", wkb, offset)
        start = offset + struct.calcsize("<BIII")
        offset = start + points * struct.calcsize("<dd")
        rings.append(list(struct.iter_unpack("<dd", wkb[start:offset])))
    return rings


def draw_map(cells: Table, by: str, ax: Any) -> Any:
    try:
        from matplotlib import collections as shapes
        from matplotlib import colors, patches, pyplot
    except ImportError:
        raise ImportError("plot() needs matplotlib: pip install matplotlib") from None
    if "geometry" not in cells.column_names:
        raise DataError("the fit has no map, since its edges record no grid; see help(qb.Table)")
    if by not in ("cluster", "group") or by not in cells.column_names:
        raise UsageError(f'by takes "cluster", or "group" if the model has groups, not {by!r}')
    labels = cells.column(by)
    sizes = collections.Counter(label for label in labels if label)
    colour = dict(zip((label for label, _ in sizes.most_common()), COLOURS, strict=False))
    legend = [(f"{by} {label} ({sizes[label]} cells)", hue) for label, hue in colour.items()]
    if len(sizes) > len(colour):
        legend.append((f"{len(sizes) - len(colour)} smaller {by}s", OTHERS))
    if 0 in labels:
        name = "background" if by == "group" else "irrelevant"
        legend.append((f"{name} ({labels.count(0)} cells)", BACKGROUND))
    colour[0] = BACKGROUND

    # Longitudes run from 0 to 360 if that makes the map narrower.
    west = cells.column("longitude")
    east = [longitude % 360 for longitude in west]
    is_across = max(east) - min(east) < max(west) - min(west) - 1
    certainties = cells.column("group_probability" if by == "group" else "probability")
    rings, faces = [], []
    rows = zip(labels, certainties, cells.column("geometry"), strict=True)
    # Where cells lie in layers, those that are set aside are drawn first.
    for label, certainty, wkb in sorted(rows, key=lambda row: row[0] != 0):
        opacity = min(1.0, MIN_OPACITY + (1 - MIN_OPACITY) * certainty)
        for ring in outlines(wkb):
            shift = 360 if is_across and sum(x for x, _ in ring) < 0 else 0
            rings.append([(x + shift, y) for x, y in ring])
            faces.append(colors.to_rgba(colour.get(label, OTHERS), opacity))

    if ax is None:
        _, ax = pyplot.subplots(figsize=(9, 6), layout="constrained")
    ax.add_collection(shapes.PolyCollection(rings, facecolors=faces, edgecolors="none"))
    ax.autoscale_view()
    latitudes = cells.column("latitude")
    ax.set_aspect(1 / max(0.1, math.cos(math.radians((min(latitudes) + max(latitudes)) / 2))))
    ax.set(xlabel="Longitude (degrees east)", ylabel="Latitude (degrees north)")
    handles = [patches.Patch(color=hue, label=text) for text, hue in legend]
    ax.legend(handles=handles, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)
    return ax
