"""Graphs of NetworkX, igraph and SciPy are fitted as their edge lists are, and keep their names."""

import igraph
import networkx as nx
import pandas as pd
import pytest
import scipy.sparse

import quakeblock as qb

QUICK = {"model": "poisson", "restarts": 1}


def two_cliques(kind: type[nx.Graph]) -> nx.Graph:
    graph = kind()
    pairs = [(a, b) for a in range(12) for b in range(12) if a != b and a // 6 == b // 6]
    graph.add_edges_from(((a, b) for a, b in pairs if graph.is_directed() or a < b), weight=5)
    graph.add_edge(0, 6, weight=1)
    graph.add_node(12)
    return graph


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph])
def test_each_library_gives_the_score_of_the_edge_list(kind: type[nx.Graph]) -> None:
    graph = two_cliques(kind)
    is_undirected, vertices = not graph.is_directed(), pd.DataFrame({"vertex": range(13)})
    listed = qb.fit(
        nx.to_pandas_edgelist(graph), vertices=vertices, undirected=is_undirected, **QUICK
    )
    matrix = nx.to_scipy_sparse_array(graph, nodelist=range(13))
    in_igraph = igraph.Graph(13, list(graph.edges()), graph.is_directed())
    in_igraph.es["weight"] = [weight for *_, weight in graph.edges(data="weight")]
    for fit in (
        qb.fit(graph, **QUICK),
        qb.fit(in_igraph, **QUICK),
        qb.fit(matrix, symmetric=is_undirected, **QUICK),
    ):
        assert (fit.free_energy, fit.labels()) == (listed.free_energy, listed.labels())
    assert len({listed.labels()[vertex] for vertex in range(6)} ^ {listed.labels()[7]}) == 2


def test_vertices_keep_their_names() -> None:
    for name in (
        lambda v: f"cell {v}",
        lambda v: (v // 6, v),
        lambda v: str(v),
        lambda v: f"{v:03}",
    ):
        graph = nx.relabel_nodes(two_cliques(nx.Graph), name)
        labels = qb.fit(graph, **QUICK).labels()
        assert set(labels) == set(graph) and labels[name(1)] == labels[name(2)] != labels[name(7)]
    named = igraph.Graph.TupleList([("a", "b"), ("b", "c")])
    assert list(qb.fit(named, **QUICK).labels()) == ["a", "b", "c"]
    with pytest.raises(qb.DataError, match="two vertices are called '1'"):
        qb.fit(nx.Graph([(1, "1")]))


def test_the_weights_come_from_the_attribute_that_is_named() -> None:
    graph = nx.DiGraph([(0, 1, {"weight": 2, "calls": 7}), (1, 2, {"weight": 3, "calls": 1})])
    total = lambda **map: (
        qb.fit(graph, clusters=1, **QUICK, **map).table("clusters").column("weight_out")
    )
    assert [total(), total(map={"weight": "calls"}), total(map="weight=")] == [[5], [8], [2]]
    with pytest.raises(qb.DataError, match="attribute 'cals'"):
        total(map={"weight": "cals"})


def test_graphs_that_cannot_be_fitted() -> None:
    for graph, message in [
        (nx.Graph(), "holds no edges"),
        (nx.Graph([(0, 1, {"weight": "heavy"})]), "not all numbers"),
        (nx.Graph([(0, 1, {"weight": -2})]), "weight"),
        (nx.Graph([(0, 1, {"weight": float("nan")})]), "weight"),
        (scipy.sparse.eye(2, 3), "square"),
    ]:
        with pytest.raises(qb.DataError, match=message):
            qb.fit(graph)
