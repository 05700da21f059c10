"""Each fault gives an exception of its kind, in the words of Python and not of the shell."""

import logging
from collections.abc import Iterator

import duckdb
import pandas as pd
import pyarrow as pa
import pytest

import quakeblock as qb


def test_wrong_keywords(catalogue: qb.Table, edges: qb.Network) -> None:
    for call, kind, message in [
        (lambda: qb.grid(catalogue, cellkm=5), TypeError, "did you mean 'cell_km'"),
        (lambda: qb.fit(edges, output="fit"), TypeError, r"\.save\(\)"),
        (lambda: qb.fit(edges, undirected="no"), TypeError, "undirected takes True or False"),
        (lambda: qb.fit(edges, restarts=True), TypeError, "restarts takes a value"),
        (lambda: qb.fit(edges, restarts=1.5), qb.UsageError, "'1.5' for `restarts`"),
        (lambda: qb.fit(edges, model="sbm"), qb.UsageError, "'sbm' for `model`.*sbmiv-dc"),
        (
            lambda: qb.fit(edges, min_clusters=5, max_clusters=2),
            qb.UsageError,
            "min_clusters=5 is above max_clusters=2",
        ),
        (
            lambda: qb.fit(edges, model="dc", method="svi"),
            qb.UsageError,
            'method="svi" does not fit model="dc"',
        ),
        (lambda: qb.fit(edges, threads=0), qb.UsageError, "threads must lie"),
        (lambda: qb.grid(catalogue), qb.UsageError, "region"),
        (lambda: qb.grid(catalogue, region=(1, 2, 3)), qb.UsageError, "region"),
        (lambda: qb.evaluate(catalogue), qb.UsageError, "split"),
        (lambda: qb.complete(catalogue, mc=2, diagnostics=edges), TypeError, "file to write"),
    ]:
        with pytest.raises(kind, match=message) as caught:
            call()
        assert "--" not in str(caught.value)


def test_wrong_inputs(catalogue: qb.Table, fit: qb.Fit) -> None:
    frame = catalogue.to_pandas()
    for call, kind, message in [
        (lambda: qb.ingest(frame.drop(columns="latitude")), qb.DataError, "latitude"),
        (lambda: qb.ingest(frame[:0]), qb.DataError, "no events"),
        (lambda: qb.grid(frame[:0], region="0/1/0/1"), qb.DataError, "no events"),
        (lambda: qb.ingest(pd.DataFrame()), qb.DataError, "no columns"),
        (lambda: qb.ingest(pa.table({})), qb.DataError, "column"),
        (lambda: qb.ingest([]), qb.UsageError, "no catalogue"),
        (lambda: qb.ingest("absent.csv"), FileNotFoundError, "absent.csv"),
        (lambda: qb.ingest(frame.assign(latitude=99.0)), qb.DataError, "skip_bad_rows=True"),
        (lambda: qb.network(catalogue), qb.DataError, "`cell`"),
        (lambda: qb.fit(3), TypeError, "not int"),
        (lambda: qb.fit(pa.chunked_array([[1]])), qb.DataError, "Arrow"),
        (lambda: qb.grid(["a.csv", "b.csv"]), TypeError, "ingest"),
        (lambda: qb.Fit("absent"), FileNotFoundError, "holds no fit"),
        (lambda: fit.table("nothing"), qb.UsageError, "assignments"),
        (lambda: catalogue.save("absent/events.parquet"), OSError, "cannot write"),
    ]:
        with pytest.raises(kind, match=message) as caught:
            call()
        assert "--" not in str(caught.value)


def test_streams_that_are_closed_used_up_or_failing(catalogue: qb.Table) -> None:
    table = pa.table(catalogue)

    class OneStream:
        capsule = table.__arrow_c_stream__()

        def __arrow_c_stream__(self, requested_schema: object = None) -> object:
            return self.capsule

    def failing() -> Iterator[pa.RecordBatch]:
        yield from table.to_batches()
        raise RuntimeError("the source has gone")

    reader = table.to_reader()
    assert len(qb.ingest(OneStream())) == len(qb.ingest(reader)) == len(catalogue)
    for source, message in [
        (OneStream(), "already released"),
        (reader, "no events"),
        (pa.RecordBatchReader.from_batches(table.schema, failing()), "the source has gone"),
    ]:
        with pytest.raises(qb.DataError, match=message):
            qb.ingest(source)
    OneStream.capsule = table.schema.__arrow_c_schema__()
    with pytest.raises(ValueError, match="name"):
        qb.ingest(OneStream())
    connection = duckdb.connect()
    relation = connection.sql("SELECT * FROM catalogue")
    connection.close()
    with pytest.raises(duckdb.ConnectionException):
        qb.ingest(relation)


def test_warnings_are_warnings_and_summaries_are_logged(
    catalogue: qb.Table, caplog: pytest.LogCaptureFixture
) -> None:
    with (
        caplog.at_level(logging.INFO, "quakeblock"),
        pytest.warns(qb.QuakeblockWarning, match="Mc") as caught,
    ):
        kept = qb.complete(catalogue, mc=-1)
    assert caught[0].filename == __file__
    assert f"complete: read {len(catalogue)}, kept {len(kept)}" in caplog.text
    # A warning is given once, by the stage that has the cause.
    qb.grid(kept, region=(-122, -114, 32, 37))
