"""Fits or scores a directed edge list with graph-tool, and prints the figures as JSON.

graph_tool_peer.py fit EDGES.csv PARTITION.csv SEED             writes the partition
graph_tool_peer.py fit-nested EDGES.csv PARTITION.csv SEED      writes its lowest level
graph_tool_peer.py score EDGES.csv PARTITION.csv                reads it
graph_tool_peer.py score EDGES.csv PARTITION.csv HIERARCHY.csv  scores the nested model
"""

import csv
import json
import sys
import time
from typing import Any

import graph_tool
import numpy
from graph_tool import inference


def read_integers(path: str) -> list[list[int]]:
    with open(path, newline="") as file:
        rows = csv.reader(file)
        next(rows)
        return [[int(value) for value in row] for row in rows]


def read_graph(path: str) -> tuple[Any, Any, list[int]]:
    """Returns the graph, its weights if any is above 1, and the ids of its vertices."""
    edges = [edge for edge in read_integers(path) if edge[0] != edge[1]]
    ids = sorted({vertex for edge in edges for vertex in edge[:2]})
    indices = {vertex: index for index, vertex in enumerate(ids)}
    graph = graph_tool.Graph(directed=True)
    graph.add_vertex(len(ids))
    weights = graph.new_edge_property("int")
    graph.add_edge_list([(indices[s], indices[t], w) for s, t, w in edges], eprops=[weights])
    return graph, weights if any(edge[2] > 1 for edge in edges) else None, ids


def fit(edges: str, partition: str, seed: int, is_nested: bool) -> dict[str, float]:
    graph, weights, ids = read_graph(edges)
    graph_tool.seed_rng(seed)
    started = time.perf_counter()
    if is_nested:
        state = inference.minimize_nested_blockmodel_dl(graph, state_args={"eweight": weights})
    else:
        state = inference.minimize_blockmodel_dl(graph, state_args={"eweight": weights})
    seconds = time.perf_counter() - started
    labels = state.get_bs()[0] if is_nested else state.b.a
    with open(partition, "w", newline="") as file:
        csv.writer(file).writerows([("vertex", "cluster"), *zip(ids, labels, strict=True)])
    return {"seconds": seconds, "length": state.entropy()}


def score(edges: str, partition: str) -> dict[str, float]:
    graph, weights, ids = read_graph(edges)
    clusters = {vertex: cluster for vertex, cluster in read_integers(partition)}
    labels = graph.new_vertex_property("int", vals=[clusters[vertex] for vertex in ids])
    return {"length": inference.BlockState(graph, b=labels, eweight=weights).entropy()}


def score_nested(edges: str, partition: str, hierarchy: str) -> dict[str, float]:
    """The clusters of every level must be numbered from 1 without gaps."""
    graph, weights, ids = read_graph(edges)
    clusters = {vertex: cluster for vertex, cluster in read_integers(partition)}
    levels = {0: [clusters[vertex] - 1 for vertex in ids]}
    for level, _, parent in sorted(read_integers(hierarchy)):
        levels.setdefault(level, []).append(parent - 1)
    labels = [numpy.array(level) for level in levels.values()]
    state = inference.NestedBlockState(graph, bs=labels, eweight=weights)
    return {"length": state.entropy()}


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["fit" | "fit-nested" as action, edges, partition, seed]:
            print(json.dumps(fit(edges, partition, int(seed), action == "fit-nested")))
        case ["score", edges, partition, hierarchy]:
            print(json.dumps(score_nested(edges, partition, hierarchy)))
        case ["score", edges, partition]:
            print(json.dumps(score(edges, partition)))
        case _:
            sys.exit(__doc__)
