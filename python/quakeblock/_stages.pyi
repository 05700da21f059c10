# This file is written by tests/test_stubs.py.

import pathlib
from collections.abc import Sequence
from typing import Literal

from ._results import Explanation, Fit, Run, Verification
from ._tables import Network, Path, Table, TableLike
from ._types import Edges, Events, FileSetting, FitLike, Setting

def compare(
    *fits: FitLike | TableLike | Sequence[FitLike | TableLike],
    all_restarts: bool = False,
    by: Literal["cluster", "group"] | None = "cluster",
    events: FileSetting | Sequence[FileSetting] | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Table:
    """Scores how far fits, tables of `vertex` and `cluster`, or the restarts of one fit agree.

    Other Parameters
    ----------------
    all_restarts
        Compare every restart of every fit, not just the best of each.
    by
        Which labels to compare. One of cluster, group. By default cluster.
    events
        Compare on shared events, not vertices, as fits on different grids need: the gridded
        events behind each fit, given once for each and in the same order.
    threads
        How many threads to use, by default one for each core; results do not depend on it.
    progress
        Whether long work shows its progress; by default it does on a terminal and in a
        notebook.
    """

def complete(
    events: Events,
    *,
    mc: Setting | None = None,
    mc_table: FileSetting | None = None,
    start: Setting | None = None,
    end: Setting | None = None,
    min_depth: float | None = None,
    max_depth: float | None = None,
    polygon: FileSetting | None = None,
    circle: Setting | None = None,
    types: Setting | Sequence[Setting] | None = None,
    bin_width: float | None = 0.1,
    resamples: int | None = 200,
    seed: int | None = 1,
    diagnostics: FileSetting | None = None,
    period: Literal["decade", "year", "quarter", "month", "day"] | None = "year",
    threads: int | None = None,
    progress: bool | None = None,
) -> Table:
    """Keeps the earthquakes at or above Mc, the magnitude from which the catalogue is complete.

    Other Parameters
    ----------------
    mc
        The magnitude of completeness, Mc, below which the catalogue misses earthquakes.
        Events below it or without a magnitude are dropped. Give a number; or maxc,
        stability, gft or ks to estimate it; or none to keep every event.
    mc_table
        An Mc that changes with time: a table of `start` or `year`, and `mc`; or one from
        `diagnostics`.
    start
        The first instant kept, such as 1984-01-01; UTC unless it has an offset.
    end
        The first instant no longer kept.
    min_depth
        Keep the events at this depth or deeper, and drop those without a depth.
    max_depth
        Keep the events at this depth or shallower, and drop those without a depth.
    polygon
        Keep the epicentres inside the polygons of this GeoJSON file.
    circle
        Keep the epicentres within so many kilometres of a point, as in -117.6/35.8/50. It
        is written LON/LAT/KM, or as a tuple.
    types
        The event types to keep, `blank` for events without one, or `all`; by default all
        but those known not to be earthquakes.
    bin_width
        The width of the bins of magnitude on which Mc and the b-value are estimated. By
        default 0.1.
    resamples
        How many bootstrap resamples make the interval of an estimated Mc; 0 for no
        interval. By default 200.
    seed
        Seeds the bootstrap and the simulations of ks. By default 1.
    diagnostics
        Also write each period's distribution of magnitudes, Mc and b-value to this table.
    period
        The periods of `diagnostics`, in UTC. One of decade, year, quarter, month, day. By
        default year.
    threads
        How many threads to use, by default one for each core; results do not depend on it.
    progress
        Whether long work shows its progress; by default it does on a terminal and in a
        notebook.
    """

def describe(
    fit: FitLike,
    events: Events,
    *,
    by: Literal["cluster", "group", "event"] | None = "cluster",
    threads: int | None = None,
    progress: bool | None = None,
) -> Table:
    """Describes each cluster or group by its earthquakes, or labels the events with them.

    Other Parameters
    ----------------
    by
        What a row stands for. One of cluster, group, event. By default cluster.
    threads
        How many threads to use, by default one for each core; results do not depend on it.
    progress
        Whether long work shows its progress; by default it does on a terminal and in a
        notebook.
    """

def evaluate(
    events: Events,
    *,
    split: Setting | None = None,
    models: Literal[
        "sbmiv",
        "poisson",
        "bernoulli",
        "dc",
        "bernoulli-dc",
        "lognormal",
        "lognormal-dc",
        "overlapping",
        "poisson-dc",
        "sbmiv-dc",
        "nested",
    ]
    | Sequence[
        Literal[
            "sbmiv",
            "poisson",
            "bernoulli",
            "dc",
            "bernoulli-dc",
            "lognormal",
            "lognormal-dc",
            "overlapping",
            "poisson-dc",
            "sbmiv-dc",
            "nested",
        ]
    ]
    | None = None,
    restarts: int | None = 4,
    shuffles: int | None = 3,
    block_steps: int | None = None,
    seed: int | None = 1,
    threads: int | None = None,
    progress: bool | None = None,
) -> Table:
    """Fits on the steps before the date `split`, and scores the next cell of each later step.

    Other Parameters
    ----------------
    split
        Learn from the steps that end before this time, such as 2011-01-01, and score the
        rest.
    models
        The block models to score; any but the log-normal ones. One of sbmiv, poisson,
        bernoulli, dc, bernoulli-dc, lognormal, lognormal-dc, overlapping, poisson-dc,
        sbmiv-dc, nested. By default sbmiv,dc.
    restarts
        The restarts of each model's last fit. By default 4.
    shuffles
        How often the null test repeats everything in a shuffled order; 0 leaves it out. By
        default 3.
    block_steps
        The steps in a block of the bootstrap; by default those scored to the power 2/3, or
        a tenth of them if that is less.
    seed
        The same seed, input and settings give the same table. By default 1.
    threads
        How many threads to use, by default one for each core; results do not depend on it.
    progress
        Whether long work shows its progress; by default it does on a terminal and in a
        notebook.
    """

def explain(
    edges: Edges,
    features: TableLike,
    *,
    map: Setting | None = None,
    format: Literal["table", "edge-list", "matrix-market", "pajek", "gml", "graphml"] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    clusters: int | None = None,
    seed: int | None = 1,
    symmetric: bool = False,
    skip_bad_rows: bool = False,
    bad_rows: FileSetting | None = None,
    columns: Setting | Sequence[Setting] | None = None,
    exclude: Setting | Sequence[Setting] | None = None,
    categorical: Setting | Sequence[Setting] | None = None,
    keep: int | None = None,
    cutoff: float | None = None,
    deviations: float | None = 1.0,
    test_share: float | None = 0.3,
    prior_sd: float | None = 1.0,
    no_intercept: bool = False,
    restarts: int | None = 10,
    sweeps: int | None = 1000,
    steps: int | None = 10000,
    threads: int | None = None,
    progress: bool | None = None,
) -> Explanation:
    """Finds which features, in a table with the column `vertex`, set the clusters apart.

    Other Parameters
    ----------------
    map
        The columns of the edges, by name or by number from 1; `weight=` alone ignores the
        weights.
    format
        The format of the edges, where their content does not show it. One of table, edge-
        list, matrix-market, pajek, gml, graphml.
    decimal
        The decimal mark of the weights, and of any features that leave it open; the other
        mark then groups thousands. One of point, comma.
    clusters
        The number of clusters, which must be given.
    seed
        The same seed, input and settings give the same tables. By default 1.
    symmetric
        The edges are undirected and listed both ways; count each pair once.
    skip_bad_rows
        Count and leave out the edges that cannot be read, rather than stop.
    bad_rows
        Write the skipped edges to this CSV file.
    columns
        Use just these columns, even ones that would be passed over.
    exclude
        Leave these columns out.
    categorical
        Read these columns as categories, even if they hold numbers.
    keep
        Keep the N features of highest score, in place of `cutoff`.
    cutoff
        Keep the features whose score reaches this, by default 0.5.
    deviations
        A score is the size of a feature's clearest weight, less so many standard
        deviations. By default 1.
    test_share
        The share of the vertices that is held out of the weights' training. By default 0.3.
    prior_sd
        The standard deviation of the Gaussian prior on each weight. By default 1.
    no_intercept
        Give the clusters no intercept, so that the features must account for their sizes
        too.
    restarts
        How many searches look for the partition that the chains start from. By default 10.
    sweeps
        The length of each chain over partitions, in sweeps of all the vertices. By default
        1000.
    steps
        The length of each chain over weights. By default 10000.
    threads
        How many threads to use, by default one for each core; results do not depend on it.
    progress
        Whether long work shows its progress; by default it does on a terminal and in a
        notebook.
    """

def fetch(
    service: str,
    *,
    start: Setting | None = None,
    end: Setting | None = None,
    region: Setting | None = None,
    min_magnitude: float | None = None,
    magnitude_types: Setting | Sequence[Setting] | None = None,
    cap: int | None = None,
    skip_bad_rows: bool = False,
    cache: FileSetting | None = None,
    no_cache: bool = False,
    recent: Setting | None = None,
    refresh: bool = False,
    timeout: Setting | None = None,
    retries: int | None = None,
    retry_wait: Setting | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Table:
    """Downloads events from USGS, SCEDC, NCEDC, GeoNet, INGV, EMSC, ISC or an FDSN service's URL.

    Other Parameters
    ----------------
    start
        The first instant, such as 1984-01-01; UTC unless it has an offset. By default the
        year 1000.
    end
        The first instant left out; by default there is none.
    region
        The borders in degrees, such as -122/-114/32/37. It is written
        WEST/EAST/SOUTH/NORTH, or as a tuple.
    min_magnitude
        The least magnitude to ask for.
    magnitude_types
        The types to take, best first, where an event has no preferred magnitude, such as
        Mw,MS,mb; by default its first magnitude is taken.
    cap
        The length at which the service cuts replies without saying so; by default any
        length at or just under a multiple of 1000 is suspected.
    skip_bad_rows
        Count and leave out the rows that cannot be read, rather than stop.
    cache
        Where replies are kept; by default quakeblock in $XDG_CACHE_HOME or ~/.cache.
    no_cache
        Neither read nor write a cache.
    recent
        Fetch again whatever was younger than this when it was last fetched; by default 30d.
    refresh
        Fetch everything again.
    timeout
        How long the service may stay silent; by default 120s.
    retries
        How often a failed request is repeated; by default 5 times.
    retry_wait
        The wait before the first retry, which then doubles; by default 1s.
    threads
        How many threads to use, by default one for each core; results do not depend on it.
    progress
        Whether long work shows its progress; by default it does on a terminal and in a
        notebook.
    """

def fit(
    edges: Edges,
    *,
    map: Setting | None = None,
    format: Literal["table", "edge-list", "matrix-market", "pajek", "gml", "graphml"] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    model: Literal[
        "sbmiv",
        "poisson",
        "bernoulli",
        "dc",
        "bernoulli-dc",
        "lognormal",
        "lognormal-dc",
        "overlapping",
        "poisson-dc",
        "sbmiv-dc",
        "nested",
    ]
    | None = None,
    method: Literal[
        "auto",
        "vbem",
        "blockloading",
        "filtering",
        "filtering-bayes",
        "embedded",
        "successive",
        "svi",
    ]
    | None = "auto",
    restarts: int | None = 10,
    shard: Setting | None = None,
    effort: float | None = None,
    seed: int | None = 1,
    clusters: int | None = None,
    min_clusters: int | None = None,
    max_clusters: int | None = None,
    criterion: Literal["ilvb", "icl"] | None = "ilvb",
    group_similarity: float | None = None,
    sweeps: int | None = None,
    init: FileSetting | None = None,
    undirected: bool = False,
    symmetric: bool = False,
    vertices: FileSetting | None = None,
    skip_bad_rows: bool = False,
    bad_rows: FileSetting | None = None,
    start: Literal["subnetwork", "hierarchical", "kmeans", "random", "largest-gap", "optimal-gap"]
    | None = None,
    refinement: Literal["random", "nearest", "skip"] | None = None,
    active: Literal["rate", "size"] | None = None,
    threshold: float | None = None,
    epochs: int | None = None,
    batch_size: int | None = None,
    prior_shape: float | None = None,
    prior_rate: float | None = None,
    prior_alpha: float | None = None,
    prior_beta: float | None = None,
    prior_concentration: float | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Fit:
    """Sorts the vertices of a network into clusters, by fitting a stochastic block model.

    `edges` is a table of `source`, `target` and perhaps `weight`, the file of a graph, a NetworkX
    or igraph graph, or a SciPy sparse matrix whose entry (i, j) is the weight from i to j. For
    earthquake sequences, use `model="sbmiv-dc"` on a network made with `keep_loops=True`.

    Other Parameters
    ----------------
    map
        The columns of the edges, by name or by number from 1; `weight=` alone ignores the
        weights.
    format
        The format of the edges, where their content does not show it. One of table, edge-
        list, matrix-market, pajek, gml, graphml.
    decimal
        The decimal mark of the weights, and of any features that leave it open; the other
        mark then groups thousands. One of point, comma.
    model
        The block model; by default sbmiv, or poisson for vbem and blockloading, or
        bernoulli for svi. One of sbmiv, poisson, bernoulli, dc, bernoulli-dc, lognormal,
        lognormal-dc, overlapping, poisson-dc, sbmiv-dc, nested.
    method
        The search. One of auto, vbem, blockloading, filtering, filtering-bayes, embedded,
        successive, svi. By default auto.
    restarts
        How many independent searches to run; the best by `criterion` wins. By default 10.
    shard
        Run only every N-th restart, from the I-th on; `merge` joins the N folders. It is
        written I/N, or as a tuple.
    effort
        How long auto, or the start of svi, anneals, by default 1; at 0 it only splits and
        sweeps.
    seed
        The same seed, input and settings give the same tables. By default 1.
    clusters
        Fix the number of clusters, counting any irrelevant one but not overlapping's
        outliers.
    min_clusters
        The fewest clusters to allow.
    max_clusters
        Cap the number of clusters; without it the cap is 500, or 2000 for nested, 100 for
        svi, or 15 for vbem and overlapping.
    criterion
        What decides between restarts, and between the steps of the papers' methods. One of
        ilvb, icl. By default ilvb.
    group_similarity
        Under poisson-dc and sbmiv-dc, join clusters into a group while their similarity is
        at least this; by default 0.6.
    sweeps
        Under dc and nested, the Gibbs sweeps that estimate `marginal_probability`; by
        default 40, or none with one restart.
    init
        Start from the partition in this folder of a fit, or table of `vertex` and
        `cluster`.
    undirected
        Ignore the direction of edges, adding up both directions.
    symmetric
        The edges are undirected and listed both ways; count each pair once.
    vertices
        A table whose column `vertex` adds vertices that have no edge.
    skip_bad_rows
        Count and leave out the rows that cannot be read, rather than stop.
    bad_rows
        Write the skipped rows to this CSV file.
    start
        The start values, by default subnetwork. One of subnetwork, hierarchical, kmeans,
        random, largest-gap, optimal-gap.
    refinement
        The start of a refinement step, by default random. One of random, nearest, skip.
    active
        Which cluster comes next, by default rate. One of rate, size.
    threshold
        Leave a cluster alone while all its rates lie below this.
    epochs
        The most passes over the vertices; by default 60 with a degree correction, else 500.
    batch_size
        The vertices in a minibatch; by default a tenth of them.
    prior_shape
        The shape of the Gamma prior on Poisson rates, by default 1/3, or 1 for poisson-dc
        and sbmiv-dc.
    prior_rate
        Its rate, by default 1/1000, or 1 for those two.
    prior_alpha
        The alpha of the Beta prior on Bernoulli probabilities, by default 1/2.
    prior_beta
        Its beta, by default 1/2.
    prior_concentration
        The concentration of the Dirichlet prior on the clusters' proportions, by default 1.
    threads
        How many threads to use, by default one for each core; results do not depend on it.
    progress
        Whether long work shows its progress; by default it does on a terminal and in a
        notebook.
    """

def grid(
    events: Events,
    *,
    region: Setting | None = None,
    cell_km: float | None = 10.0,
    standard_parallel: float | None = None,
    equal_area: bool = False,
    depth_km: float | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Table:
    """Gives each event its `cell` of the map, and drops those outside the region.

    Other Parameters
    ----------------
    region
        The west, east, south and north borders in degrees; leave it out to be told those of
        the events. It is written W/E/S/N, or as a tuple.
    cell_km
        The side of a cell in kilometres; cells should hold several events each. By default
        10.
    standard_parallel
        The latitude at which cells are square; by default the middle of the region.
    equal_area
        Give all cells the same area, for a continent or the globe.
    depth_km
        Divide the cells into layers this thick, and drop the events without a depth. To
        select events by depth, use `complete max_depth`.
    threads
        How many threads to use, by default one for each core; results do not depend on it.
    progress
        Whether long work shows its progress; by default it does on a terminal and in a
        notebook.
    """

def ingest(
    *catalogues: Events | Sequence[Events],
    ordered: bool = False,
    keep_duplicates: bool = False,
    keep_columns: bool = False,
    ignore_row_count: bool = False,
    skip_bad_rows: bool = False,
    bad_rows: FileSetting | None = None,
    format: Literal[
        "table",
        "scec-dc",
        "scsn",
        "quakeml",
        "geojson",
        "zmap",
        "ndk",
        "hypodd",
        "growclust",
        "jma",
        "hypoinverse",
        "hypo71",
        "isf",
        "isc-csv",
        "nordic",
        "nonlinloc",
        "seiscomp",
        "cmtsolution",
        "hypodd-phase",
        "hypodd-event",
    ]
    | None = None,
    map: Setting | None = None,
    depth_unit: Literal["km", "m"] | None = None,
    magnitude_types: Setting | Sequence[Setting] | None = None,
    timezone: Setting | None = None,
    time_format: Setting | None = None,
    partial_times: bool = False,
    encoding: Setting | None = None,
    sheet: Setting | None = None,
    cache: FileSetting | None = None,
    no_cache: bool = False,
    refresh: bool = False,
    timeout: Setting | None = None,
    retries: int | None = None,
    retry_wait: Setting | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Table:
    """Reads catalogues into one table of events, in order of time and without duplicates.

    A catalogue is a file in any known format, a folder, a URL, a table in memory, a SeismoStats
    catalogue or an ObsPy `Catalog`. Times that state no zone are in UTC, unless `timezone` is set.

    Other Parameters
    ----------------
    ordered
        Check that the events already run in order of time, and stream them in constant
        memory.
    keep_duplicates
        Keep rows that repeat an id within a minute.
    keep_columns
        Carry the files' other columns along.
    ignore_row_count
        Accept a SCEDC listing or text whose trailer is missing or counts other rows.
    skip_bad_rows
        Count and leave out the rows that cannot be read, rather than stop.
    bad_rows
        Write the skipped rows to this CSV file.
    format
        The format of every file; by default each one's content tells. One of table, scec-
        dc, scsn, quakeml, geojson, zmap, ndk, hypodd, growclust, jma, hypoinverse, hypo71,
        isf, isc-csv, nordic, nonlinloc, seiscomp, cmtsolution, hypodd-phase, hypodd-event.
    map
        The columns, by name or number, as in
        time=Date+Hour,latitude=N,longitude=E,depth=4,magnitude=ML; or all by their
        characters from 1, as in latitude=@25-32.
    depth_unit
        The unit of the depths; by default their size and heading tell. One of km, m.
    magnitude_types
        The types to take, best first, where an event has no preferred magnitude, such as
        Mw,MS,mb; by default its first magnitude is taken.
    timezone
        The zone of times that state none, such as Asia/Tokyo or +09:00; by default UTC.
    time_format
        day-first, month-first, unix, unix-ms, unix-us, unix-ns, decimal-year, excel,
        matlab, or a pattern such as '%d/%m/%y %H:%M'.
    partial_times
        Accept times that lack the hour, day or month, and take the start of the period
        given.
    encoding
        The code page of text without a byte-order mark, such as windows-1254 or shift_jis.
    sheet
        The sheet of a workbook that has several tables.
    cache
        Where downloads are kept; by default quakeblock in $XDG_CACHE_HOME or ~/.cache.
    no_cache
        Neither read nor write a cache.
    refresh
        Download each file again, even if its server would say that it has not changed.
    timeout
        How long a server may stay silent; by default 120s.
    retries
        How often a failed request is repeated; by default 5 times.
    retry_wait
        The wait before the first retry, which then doubles; by default 1s.
    threads
        How many threads to use, by default one for each core; results do not depend on it.
    progress
        Whether long work shows its progress; by default it does on a terminal and in a
        notebook.
    """

def merge(
    *shards: FitLike | Sequence[FitLike], threads: int | None = None, progress: bool | None = None
) -> Fit:
    """Joins the fits that `shard` gave into the one that a single call would have made.

    Other Parameters
    ----------------
    threads
        How many threads to use, by default one for each core; results do not depend on it.
    progress
        Whether long work shows its progress; by default it does on a terminal and in a
        notebook.
    """

def network(
    events: Events,
    *,
    links: Literal["next", "parent"] | None = "next",
    keep_loops: bool = False,
    weight: Literal["count", "moment", "waiting-time"] | None = "count",
    max_gap: Setting | None = None,
    max_distance_km: float | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Network:
    """Counts the steps to each gridded event's cell from the previous event's, or its parent's.

    Other Parameters
    ----------------
    links
        Which two events make a step. One of next, parent. By default next.
    keep_loops
        Keep the steps from a cell to itself as edges.
    weight
        What an edge weighs; all but count are for the log-normal models. One of count,
        moment, waiting-time. By default count.
    max_gap
        Leave out the steps that take longer than this, such as 90s, 30min, 12h or 7d.
    max_distance_km
        Leave out the steps between epicentres further apart than this, along a great
        circle.
    threads
        How many threads to use, by default one for each core; results do not depend on it.
    progress
        Whether long work shows its progress; by default it does on a terminal and in a
        notebook.
    """

def predict(
    fit: FitLike,
    *,
    cell: Setting | None = None,
    top: int | None = None,
    target: Setting | None = None,
    pairs: FileSetting | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Table:
    """Lists a fit's likeliest next cells, or the weights it expects. It is no earthquake forecast.

    Other Parameters
    ----------------
    cell
        The cell, or other vertex, that the step starts from.
    top
        How many of the likeliest next cells to list; by default 10.
    target
        Give only the step to this one.
    pairs
        Give the pairs in this table of `source` and `target`, in place of `cell`.
    threads
        How many threads to use, by default one for each core; results do not depend on it.
    progress
        Whether long work shows its progress; by default it does on a terminal and in a
        notebook.
    """

def report(
    run: Run | FitLike,
    output: Path = "report.html",
    *,
    overlay: FileSetting | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> pathlib.Path:
    """Draws a run or a fit as one HTML page that works offline, and returns the page's path.

    Other Parameters
    ----------------
    overlay
        Lines, polygons or points to draw on the map, such as faults: GeoJSON in degrees.
    threads
        How many threads to use, by default one for each core; results do not depend on it.
    progress
        Whether long work shows its progress; by default it does on a terminal and in a
        notebook.
    """

def run(
    *inputs: Events | Sequence[Events],
    output: Path = "out",
    ordered: bool = False,
    keep_duplicates: bool = False,
    keep_columns: bool = False,
    ignore_row_count: bool = False,
    skip_bad_rows: bool = False,
    bad_rows: FileSetting | None = None,
    format: Literal[
        "table",
        "scec-dc",
        "scsn",
        "quakeml",
        "geojson",
        "zmap",
        "ndk",
        "hypodd",
        "growclust",
        "jma",
        "hypoinverse",
        "hypo71",
        "isf",
        "isc-csv",
        "nordic",
        "nonlinloc",
        "seiscomp",
        "cmtsolution",
        "hypodd-phase",
        "hypodd-event",
    ]
    | None = None,
    map: Setting | None = None,
    depth_unit: Literal["km", "m"] | None = None,
    magnitude_types: Setting | Sequence[Setting] | None = None,
    timezone: Setting | None = None,
    time_format: Setting | None = None,
    partial_times: bool = False,
    encoding: Setting | None = None,
    sheet: Setting | None = None,
    cache: FileSetting | None = None,
    no_cache: bool = False,
    timeout: Setting | None = None,
    retries: int | None = None,
    retry_wait: Setting | None = None,
    keep: int | None = None,
    max_shrink_percent: float | None = None,
    max_growth_percent: float | None = None,
    margin: float | None = None,
    force: bool = False,
    fresh: bool = False,
    no_report: bool = False,
    refresh: bool = False,
    threads: int | None = None,
    progress: bool | None = None,
) -> Run:
    """Goes from a catalogue to a report and tables, which it publishes as `output`/current.

    Given catalogues, it chooses the region, the size of the cells and Mc, and saves those settings
    as `output`/pipeline.toml. If the first input is a pipeline file, it runs that, and any
    catalogues after it take the place of its source. A catalogue in memory is first saved as
    `output`/from-python-N.parquet, with N its place among the inputs, so that it can be run again.

    Other Parameters
    ----------------
    ordered
        Check that the events already run in order of time, and stream them in constant
        memory.
    keep_duplicates
        Keep rows that repeat an id within a minute.
    keep_columns
        Carry the files' other columns along.
    ignore_row_count
        Accept a SCEDC listing or text whose trailer is missing or counts other rows.
    skip_bad_rows
        Count and leave out the rows that cannot be read, rather than stop.
    bad_rows
        Write the skipped rows to this CSV file.
    format
        The format of every file; by default each one's content tells. One of table, scec-
        dc, scsn, quakeml, geojson, zmap, ndk, hypodd, growclust, jma, hypoinverse, hypo71,
        isf, isc-csv, nordic, nonlinloc, seiscomp, cmtsolution, hypodd-phase, hypodd-event.
    map
        The columns, by name or number, as in
        time=Date+Hour,latitude=N,longitude=E,depth=4,magnitude=ML; or all by their
        characters from 1, as in latitude=@25-32.
    depth_unit
        The unit of the depths; by default their size and heading tell. One of km, m.
    magnitude_types
        The types to take, best first, where an event has no preferred magnitude, such as
        Mw,MS,mb; by default its first magnitude is taken.
    timezone
        The zone of times that state none, such as Asia/Tokyo or +09:00; by default UTC.
    time_format
        day-first, month-first, unix, unix-ms, unix-us, unix-ns, decimal-year, excel,
        matlab, or a pattern such as '%d/%m/%y %H:%M'.
    partial_times
        Accept times that lack the hour, day or month, and take the start of the period
        given.
    encoding
        The code page of text without a byte-order mark, such as windows-1254 or shift_jis.
    sheet
        The sheet of a workbook that has several tables.
    cache
        Where downloads are kept; by default quakeblock in $XDG_CACHE_HOME or ~/.cache.
    no_cache
        Neither read nor write a cache.
    timeout
        How long a server may stay silent; by default 120s.
    retries
        How often a failed request is repeated; by default 5 times.
    retry_wait
        The wait before the first retry, which then doubles; by default 1s.
    keep
        Delete all but the last N runs; by default all are kept.
    max_shrink_percent
        Refuse to publish if the events have shrunk by more than this since the last run; by
        default 1.
    max_growth_percent
        Likewise if they have grown by more than this; by default 50.
    margin
        Keep the last partition unless a fresh search is better by more than this; by
        default 100.
    force
        Publish even if nothing has changed or a guard objects.
    fresh
        Ignore the earlier runs: publish unguarded, search afresh and number the clusters
        anew.
    no_report
        Write no report.html and no figures.
    refresh
        Have the pipeline's source download everything again, not just what is recent or
        changed.
    threads
        How many threads to use, by default one for each core; results do not depend on it.
    progress
        Whether long work shows its progress; by default it does on a terminal and in a
        notebook.
    """

def sequences(
    events: Events,
    *,
    b_value: float | None = 1.0,
    fractal_dimension: float | None = 1.6,
    threshold: Setting | None = "-5",
    use_depth: bool = False,
    decluster: bool = False,
    threads: int | None = None,
    progress: bool | None = None,
) -> Table:
    """Gives each event its parent, its sequence and its role, such as mainshock or aftershock.

    Other Parameters
    ----------------
    b_value
        The slope of the Gutenberg-Richter law, which sets how much further a larger parent
        reaches. By default 1.
    fractal_dimension
        The fractal dimension of the epicentres, which is the power of distance in the
        proximity. By default 1.6.
    threshold
        The log10 proximity below which an event joins its parent's sequence, or mixture to
        estimate it from the two modes of the proximities. By default -5.
    use_depth
        Measure distance between hypocentres, wherever both events have a depth.
    decluster
        Keep only the singles and the mainshocks.
    threads
        How many threads to use, by default one for each core; results do not depend on it.
    progress
        Whether long work shows its progress; by default it does on a terminal and in a
        notebook.
    """

def simulate_catalogue(
    *,
    seed: int | None = 1,
    events: int | None = 50000,
    region: Setting | None = "-122/-114/32/37",
    start: Setting | None = "2000-01-01T00:00:00Z",
    years: float | None = 20.0,
    faults: int | None = 10,
    mc: float | None = 1.5,
    b_value: float | None = 1.0,
    truth: FileSetting | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Table:
    """Simulates a catalogue with faults, a background and aftershocks.

    Other Parameters
    ----------------
    seed
        The same seed and settings give the same catalogue. By default 1.
    events
        How many events to write. By default 50000.
    region
        Where they happen. It is written W/E/S/N, or as a tuple. By default -122/-114/32/37.
    start
        When the catalogue begins. By default 2000-01-01T00:00:00Z.
    years
        Roughly how long it lasts: it ends when it has its events. By default 20.
    faults
        How many faults carry the seismicity. By default 10.
    mc
        The magnitude from which every event is recorded; some smaller ones are too. By
        default 1.5.
    b_value
        The slope of the Gutenberg-Richter law. By default 1.
    truth
        Also write each event's origin, fault and parent to this table.
    threads
        How many threads to use, by default one for each core; results do not depend on it.
    progress
        Whether long work shows its progress; by default it does on a terminal and in a
        notebook.
    """

def simulate_graph(
    *,
    seed: int | None = 1,
    model: Literal[
        "sbmiv",
        "poisson",
        "bernoulli",
        "dc",
        "bernoulli-dc",
        "lognormal",
        "lognormal-dc",
        "overlapping",
        "poisson-dc",
        "sbmiv-dc",
        "nested",
    ]
    | None = None,
    vertices: int | None = None,
    clusters: int | None = None,
    sizes: int | Sequence[int] | None = None,
    undirected: bool = False,
    truth: FileSetting | None = None,
    preset: Literal["blockloading-bernoulli", "blockloading-poisson"] | None = None,
    matrix: FileSetting | None = None,
    inner: float | None = None,
    outer: float | None = None,
    irrelevant: int | None = None,
    noise_rate: float | None = None,
    inner_weight: float | None = None,
    outer_weight: float | None = None,
    log_deviation: float | None = None,
    shares: float | Sequence[float] | None = None,
    lambda_: float | None = None,
    epsilon: float | None = None,
    baseline: float | None = None,
    features: FileSetting | None = None,
    signal_features: int | None = None,
    noise_features: int | None = None,
    feature_weight: float | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Table:
    """Simulates the edges of a graph with planted clusters.

    Other Parameters
    ----------------
    seed
        The same seed and settings give the same graph. By default 1.
    model
        By default the preset's; else sbmiv if there are irrelevant vertices, and poisson if
        not. One of sbmiv, poisson, bernoulli, dc, bernoulli-dc, lognormal, lognormal-dc,
        overlapping, poisson-dc, sbmiv-dc, nested.
    vertices
        How many vertices in all, each in a cluster drawn evenly; by default 1000, or the
        preset's.
    clusters
        How many clusters, apart from the irrelevant one; by default 5, or the preset's.
    sizes
        The exact size of each cluster, in place of `vertices` and `clusters`.
    undirected
        Draw each pair of vertices once.
    truth
        Also write each vertex's cluster to this table.
    preset
        Take the block matrix from one of the papers' planted tests. One of blockloading-
        bernoulli, blockloading-poisson.
    matrix
        Take it from a square of numbers, or a table of `source_cluster`, `target_cluster`,
        `mean`.
    inner
        Or give the mean weight of a pair inside a cluster, by default 0.5.
    outer
        And that of a pair between two clusters, by default 0.05.
    irrelevant
        How many of the vertices are irrelevant; by default a quarter under sbmiv, and half
        under sbmiv-dc.
    noise_rate
        The one rate of every pair that has an irrelevant vertex, by default 0.01.
    inner_weight
        The median weight of an edge inside a cluster, by default 5.
    outer_weight
        And that of an edge between two clusters, by default 1.
    log_deviation
        The standard deviation of the logarithm of a weight, by default 1.
    shares
        The probability that a vertex joins each class; by default 1/K, or 1/2 for one
        class.
    lambda_
        What a shared class adds to the log-odds of an edge, by default 6.
    epsilon
        What each class of either end adds, and each two different ones take away, by
        default 1.
    baseline
        The log-odds of an edge between two outliers, by default -5.5.
    features
        Draw the clusters from a softmax of random features, and write those to this table.
    signal_features
        How many features decide the clusters, by default 3.
    noise_features
        How many more do not, by default 3.
    feature_weight
        The largest weight of a feature that decides, by default 2.
    threads
        How many threads to use, by default one for each core; results do not depend on it.
    progress
        Whether long work shows its progress; by default it does on a terminal and in a
        notebook.
    """

def stats(
    edges: Edges,
    *,
    map: Setting | None = None,
    format: Literal["table", "edge-list", "matrix-market", "pajek", "gml", "graphml"] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    degrees: FileSetting | None = None,
    undirected: bool = False,
    symmetric: bool = False,
    vertices: FileSetting | None = None,
    skip_bad_rows: bool = False,
    seed: int | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Table:
    """Describes a network in one row: its size, degrees, clustering, path length and asymmetry.

    Other Parameters
    ----------------
    map
        The columns of the edges, by name or by number from 1; `weight=` alone ignores the
        weights.
    format
        The format of the edges, where their content does not show it. One of table, edge-
        list, matrix-market, pajek, gml, graphml.
    decimal
        The decimal mark of the weights, and of any features that leave it open; the other
        mark then groups thousands. One of point, comma.
    degrees
        Also write the distributions of degree and strength to this table.
    undirected
        Ignore the direction of edges, adding up both directions.
    symmetric
        The edges are undirected and listed both ways; count each pair once.
    vertices
        A table whose column `vertex` adds vertices that have no edge.
    skip_bad_rows
        Count and leave out the rows that cannot be read, rather than stop.
    seed
        The seed of the random graphs, and of the samples that a large graph gets; by
        default 1.
    threads
        How many threads to use, by default one for each core; results do not depend on it.
    progress
        Whether long work shows its progress; by default it does on a terminal and in a
        notebook.
    """

def trust(
    fit: FitLike,
    events: Events,
    *,
    no_refits: bool = False,
    restarts: int | None = 1,
    threads: int | None = None,
    progress: bool | None = None,
) -> Table:
    """Checks a fit against the earthquake sequences, other seeds, a shifted grid and shuffles.

    Other Parameters
    ----------------
    no_refits
        Skip the checks that need another fit: the shifted grid, and the gains in free
        energy.
    restarts
        The restarts of the fit on the shifted grid, and of that to shuffled targets. By
        default 1.
    threads
        How many threads to use, by default one for each core; results do not depend on it.
    progress
        Whether long work shows its progress; by default it does on a terminal and in a
        notebook.
    """

def verify(
    *paths: Path | Run, threads: int | None = None, progress: bool | None = None
) -> Verification:
    """Checks tables against their checksums, and the files of a run against its manifest.

    Other Parameters
    ----------------
    threads
        How many threads to use, by default one for each core; results do not depend on it.
    progress
        Whether long work shows its progress; by default it does on a terminal and in a
        notebook.
    """
