"""Converts from and to pandas, which itself needs pyarrow for Arrow's stream interface."""

from __future__ import annotations

import importlib.util
import sys
from typing import Any

from ._errors import DataError
from ._native import PROVENANCE_KEY, Batches


def is_instance(value: object, module: str, name: str) -> bool:
    """Tests for another package's class without importing it, since its objects would have."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def has_pyarrow() -> bool:
    return importlib.util.find_spec("pyarrow") is not None


def from_pandas(frame: Any) -> Batches:
    import pandas

    provenance = frame.attrs.get(PROVENANCE_KEY)
    if is_instance(frame, "geopandas", "GeoDataFrame"):
        frame = _with_coordinates(frame)
    # A subclass, such as a SeismoStats catalogue, may insist on its own columns.
    frame = pandas.DataFrame(frame)
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    if named:
        frame = frame.reset_index(named)
    elif isinstance(frame.index, pandas.DatetimeIndex) and "time" not in frame.columns:
        frame = frame.rename_axis("time").reset_index()
    columns = [(str(name), frame.iloc[:, index]) for index, name in enumerate(frame.columns)]
    if not columns:
        raise DataError("the frame has no columns")
    if has_pyarrow():
        import pyarrow

        names = [name for name, _ in columns]
        table = pyarrow.table([_arrow_array(series) for _, series in columns], names=names)
        batches = Batches.from_stream(table.__arrow_c_stream__())
    else:
        batches = Batches.from_columns([(name, *_plain(series)) for name, series in columns])
    return batches.with_provenance(provenance) if provenance else batches


def _with_coordinates(frame: Any) -> Any:
    """Gives points the columns of their coordinates in degrees, and encodes any geometry."""
    has_points = frame.active_geometry_name is not None and len(frame) > 0
    has_points = has_points and (frame.geom_type.dropna() == "Point").all()
    if has_points and not any(str(name).lower() in ("lat", "latitude") for name in frame.columns):
        points = frame.geometry.to_crs(4326) if frame.crs else frame.geometry
        frame = frame.assign(longitude=points.x, latitude=points.y)
    return frame.to_wkb()


def _arrow_array(series: Any) -> Any:
    import pyarrow

    try:
        return pyarrow.array(series, from_pandas=True)
    except (pyarrow.ArrowException, TypeError, OverflowError):
        # The stages parse text, so a column of mixed objects loses nothing as that.
        return pyarrow.array(_texts(series), pyarrow.string())


def _texts(series: Any) -> list[str | None]:
    return [None if absent else str(it) for it, absent in zip(series, series.isna(), strict=True)]


def _plain(series: Any) -> tuple[str, bytes | list[str | None]]:
    kind = series.dtype.kind
    if kind == "M":
        has_zone = series.dt.tz is not None
        times = (series.dt.tz_convert(None) if has_zone else series).to_numpy("datetime64[us]")
        return "time" if has_zone else "time without zone", times.tobytes()
    fits_int64 = kind == "i" or (kind == "u" and series.dtype.itemsize < 8)
    if fits_int64 and not series.hasnans:
        return "integer", series.to_numpy("int64").tobytes()
    if kind == "f" and series.dtype.itemsize == 8:
        return "number", series.to_numpy("float64", na_value=float("nan")).tobytes()
    # Widened, a single-precision magnitude of 1.8 would lie below 1.8.
    if kind == "f":
        return "text", _texts(series.astype(str).where(series.notna()))
    return "text", _texts(series)


def to_pandas(table: Any, batches: Batches) -> Any:
    import pandas

    if has_pyarrow():
        import pyarrow

        frame = pyarrow.table(table).to_pandas()
    else:
        frame = pandas.DataFrame()
        for index, (name, kind) in enumerate(batches.fields()):
            values = batches.values(index, len(batches))
            if kind.startswith("time"):
                times = pandas.Series(
                    [-(2**63) if it is None else it for it in values], dtype="int64"
                )
                column = times.astype("datetime64[us]")
                frame[name] = column.dt.tz_localize("UTC") if kind == "time" else column
            else:
                frame[name] = pandas.Series(values, dtype="float64" if kind == "number" else None)
    # pandas carries its attributes through filters, so the next stage still finds the grid.
    if provenance := batches.provenance():
        frame.attrs[PROVENANCE_KEY] = provenance
    return frame
