"""Work can be interrupted, lets other threads run, and survives a fork."""

import concurrent.futures
import multiprocessing
import signal
import subprocess
import sys
import threading

import pytest

import quakeblock as qb
from quakeblock import _jobs

# This bounds a wait for something that would otherwise hang. It is no measure of speed.
PATIENCE_SECONDS = 120

# The script interrupts itself from another thread, which can run only if the lock is released.
INTERRUPTED = """
import os, signal, sys, threading, time
import quakeblock as qb
edges = qb.simulate_graph(vertices=300, clusters=6, inner=0.1, outer=0.04)
threads = len(os.listdir("/proc/self/task"))
threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
try:
    qb.fit(edges, restarts=1000, **{settings})
except KeyboardInterrupt:
    while len(os.listdir("/proc/self/task")) > threads:
        time.sleep(0.01)
    print(len(qb.fit(edges, restarts=1, effort=0).labels()))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it counts threads in /proc")
@pytest.mark.parametrize(
    "settings",
    [
        {"effort": 1000},
        {"model": "nested", "effort": 1000},
        {"model": "bernoulli-dc", "epochs": 100_000},
    ],
)
def test_ctrl_c_ends_the_work_and_not_only_the_wait(settings: dict[str, object]) -> None:
    code = INTERRUPTED.format(settings=settings)
    done = subprocess.run(
        [sys.executable, "-c", code],
        check=False,
        capture_output=True,
        text=True,
        timeout=PATIENCE_SECONDS,
    )
    assert (done.stdout, done.stderr) == ("300\n", "")


def test_ctrl_c_ends_the_command(edges: qb.Network) -> None:
    edges.save("edges.parquet")
    words = [sys.executable, "-m", "quakeblock", "fit", "-o", "fit"]
    with subprocess.Popen(words, stdin=subprocess.PIPE) as process:
        # The pipe holds less than this, so the command has started once the write returns.
        process.stdin.write(b"source,target\n" + b"1,2\n" * 1_000_000)
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE_SECONDS) == -signal.SIGINT


def score(edges: qb.Table) -> float:
    return qb.fit(edges, model="sbmiv-dc", restarts=2).free_energy


def test_threads_share_a_table(edges: qb.Network, fit: qb.Fit) -> None:
    with concurrent.futures.ThreadPoolExecutor(4) as pool:
        assert list(pool.map(score, [edges] * 4, timeout=PATIENCE_SECONDS)) == [fit.free_energy] * 4


@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_processes_that_start_during_other_work(
    method: str, edges: qb.Network, fit: qb.Fit
) -> None:
    busy = threading.Thread(target=score, args=[edges])
    busy.start()
    with multiprocessing.get_context(method).Pool(2) as pool:
        settings = {"model": "sbmiv-dc", "restarts": 2}
        assert (
            pool.apply_async(qb.fit, [edges], settings).get(PATIENCE_SECONDS).labels()
            == fit.labels()
        )
        with pytest.raises(qb.UsageError):
            pool.apply_async(qb.fit, [edges], {"restarts": 0}).get(PATIENCE_SECONDS)
    busy.join()


def test_progress_shows_only_where_it_is_wanted(
    edges: qb.Network, capsys: pytest.CaptureFixture[str], monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setattr(_jobs, "QUIET_SECONDS", 0)
    monkeypatch.setattr(_jobs, "POLL_MILLISECONDS", 1)
    qb.fit(edges, restarts=2, effort=0)
    assert capsys.readouterr().err == ""
    qb.fit(edges, restarts=50, effort=0, progress=True)
    assert "/50, " in capsys.readouterr().err
