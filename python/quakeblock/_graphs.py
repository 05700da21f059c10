"""Lists the edges of a NetworkX or igraph graph, or of a SciPy sparse matrix."""

from __future__ import annotations

import array
import numbers
import sys
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from ._errors import DataError
from ._frames import is_instance
from ._native import Batches


@dataclass
class GraphTables:
    edges: Batches
    is_undirected: bool
    # The vertices that have no edge, if there are any.
    isolated: Batches | None
    # The graph's own name for each vertex, by the text of its id in the tables.
    names: dict[str, Hashable]


def graph_tables(graph: Any, attribute: str | None) -> GraphTables | None:
    """Returns None for anything but a graph. `attribute` names the weights, and "" ignores them."""
    sparse = sys.modules.get("scipy.sparse")
    if sparse and sparse.issparse(graph):
        return _of_matrix(graph, attribute)
    key = "weight" if attribute is None else attribute
    if is_instance(graph, "networkx", "Graph"):
        names, index = list(graph), {name: index for index, name in enumerate(graph)}
        edges = [(index[a], index[b], data.get(key)) for a, b, data in graph.edges(data=True)]
    elif is_instance(graph, "igraph", "Graph"):
        names = graph.vs["name"] if "name" in graph.vs.attributes() else graph.vs.indices
        weights = graph.es[key] if key in graph.es.attributes() else [None] * graph.ecount()
        edges = [
            (a, b, weight) for (a, b), weight in zip(graph.get_edgelist(), weights, strict=True)
        ]
    else:
        return None
    if attribute and edges and all(weight is None for *_, weight in edges):
        raise DataError(f"no edge of the graph has the attribute {attribute!r}")
    ids = _ids(names)
    joined = {end for a, b, _ in edges for end in (a, b)}
    isolated = [id for index, id in enumerate(ids) if index not in joined]
    columns = [
        _column("source", [ids[a] for a, _, _ in edges]),
        _column("target", [ids[b] for _, b, _ in edges]),
        ("weight", "number", _weights([1 if weight is None else weight for *_, weight in edges])),
    ]
    return GraphTables(
        Batches.from_columns(columns),
        not graph.is_directed(),
        Batches.from_columns([_column("vertex", isolated)]) if isolated else None,
        dict(zip(map(str, ids), names, strict=True)),
    )


def _of_matrix(matrix: Any, attribute: str | None) -> GraphTables:
    import numpy

    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.dtype.kind == "c":
        raise DataError(
            f"an adjacency matrix is square and real, not {matrix.shape} of {matrix.dtype}"
        )
    entries = matrix.tocoo()
    weights = (entries.data != 0 if attribute == "" else entries.data).astype("float64")
    ends = {"source": entries.row.astype("int64"), "target": entries.col.astype("int64")}
    columns = [(name, "integer", values.tobytes()) for name, values in ends.items()]
    is_isolated = numpy.ones(matrix.shape[0], bool)
    is_isolated[entries.row] = is_isolated[entries.col] = False
    isolated = numpy.flatnonzero(is_isolated).astype("int64").tobytes()
    return GraphTables(
        Batches.from_columns([*columns, ("weight", "number", weights.tobytes())]),
        False,
        Batches.from_columns([("vertex", "integer", isolated)]) if isolated else None,
        {},
    )


def _ids(names: Sequence[Any]) -> list[Any]:
    """Keeps the names if all are integers, and otherwise takes their text."""
    is_integer = all(isinstance(it, numbers.Integral) and abs(int(it)) < 2**63 for it in names)
    ids: list[Any] = [int(name) if is_integer else str(name).strip() for name in names]
    _check_distinct(map(str, ids))
    return ids


def _check_distinct(texts: Iterable[str]) -> None:
    seen: set[str] = set()
    for text in texts:
        if not text or text in seen:
            fault = f"two vertices are called {text!r}" if text else "a vertex has an empty name"
            raise DataError(f"{fault}; give each a name of its own")
        seen.add(text)


def _column(name: str, ids: list[Any]) -> tuple[str, str, bytes | list[str | None]]:
    if ids and isinstance(ids[0], str):
        return name, "text", ids
    return name, "integer", array.array("q", ids).tobytes()


def _weights(weights: list[Any]) -> bytes:
    try:
        return array.array("d", map(float, weights)).tobytes()
    except (TypeError, ValueError, OverflowError) as error:
        raise DataError(f"the weights of the graph are not all numbers: {error}") from None
