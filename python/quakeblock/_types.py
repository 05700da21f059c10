"""What the stages' arguments may be."""

from __future__ import annotations

import datetime
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from ._results import Fit
from ._tables import ArrowStream, Path

# ObsPy, NetworkX, igraph and SciPy need not be installed, so their classes cannot be named.
Events: TypeAlias = "Path | ArrowStream | Any"
Edges: TypeAlias = "Path | ArrowStream | Any"
FitLike: TypeAlias = "Fit | Path"
# The text of the flag, or its parts: a number, a time, a duration, a tuple or a dictionary.
Setting: TypeAlias = "str | float | datetime.date | datetime.timedelta | Sequence[str | float] | Mapping[str, str | int | None]"
# A path or, for a file that is read, the table, fit or GeoJSON itself.
FileSetting: TypeAlias = "Path | ArrowStream | Fit | Mapping[str, Any]"
