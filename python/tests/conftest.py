"""Fixtures: a scratch folder, the command, and a small catalogue at each stage."""

import pathlib
import shlex
import subprocess
import sys
from collections.abc import Callable

import pytest

import quakeblock as qb

GRID = {"region": (-122, -114, 32, 37), "cell_km": 60}


@pytest.fixture(autouse=True)
def scratch(tmp_path: pathlib.Path, monkeypatch: pytest.MonkeyPatch) -> pathlib.Path:
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def command() -> Callable[[str], str]:
    """Runs the command that the wheel has installed, and returns its standard output."""

    def run(words: str) -> str:
        program = pathlib.Path(sys.executable).with_name("quakeblock")
        done = subprocess.run(
            [program, *shlex.split(words)], check=False, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


@pytest.fixture(scope="session")
def catalogue() -> qb.Table:
    return qb.simulate_catalogue(events=3000, seed=3)


@pytest.fixture(scope="session")
def events(catalogue: qb.Table) -> qb.Table:
    return qb.complete(qb.grid(catalogue, **GRID), mc=1.8)


@pytest.fixture(scope="session")
def edges(events: qb.Table) -> qb.Network:
    return qb.network(events, keep_loops=True)


@pytest.fixture(scope="session")
def fit(edges: qb.Network) -> qb.Fit:
    return qb.fit(edges, model="sbmiv-dc", restarts=2)
