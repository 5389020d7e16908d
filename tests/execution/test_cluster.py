"""A real Dask scheduler and worker processes on loopback give the numbers of a local run."""

import json
import socket
import subprocess
import sys
import time

import pytest
from coupled_cases import vehicle_rows
from helpers import QUICK, ROOT, bridge, railspan, setting, variable, write_input

import checker
from checker.execution import cluster
from checker.model.errors import RunError
from checker.report.json_file import as_json

distributed = pytest.importorskip("distributed")
LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
SCATTER = [
    variable("mass", "normal", cov=0.05),
    variable("acceleration_limit", "lognormal", unit="m/s2", mean=2, cov=0.3),
]


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    """The scheduler's address, and its three workers."""
    folder = tmp_path_factory.mktemp("dask")
    file = folder / "scheduler.json"

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK, "--scheduler-file", file]
        return subprocess.Popen(command, cwd=ROOT, stderr=subprocess.DEVNULL)

    scheduler = start("scheduler", "--port", "0")
    worker = "worker", "--nthreads", "1", "--no-nanny", "--local-directory", folder
    workers = [start(*worker) for _ in range(3)]
    try:
        while not (file.is_file() and file.read_text().endswith("}")):
            assert scheduler.poll() is None
            time.sleep(0.1)
        address = json.loads(file.read_text())["address"]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(len(workers), timeout=120)
        yield address, workers
    finally:
        for process in (*workers, scheduler):
            process.kill()
            process.wait()


def killing(workers, stage_wanted):
    """Progress that kills a worker once that stage is under way."""
    victim = next(worker for worker in workers if worker.poll() is None)

    def progress(stage, done, total):
        if stage.endswith(stage_wanted) and 0 < done < total:
            victim.kill()
            victim.wait()

    return progress, victim


def test_bridges_with_a_worker_killed_midway(tmp_path, running):
    address, workers = running
    path = write_input(
        tmp_path, [bridge({"span [m]": 10 + n}, name=f"B{n}", **QUICK) for n in range(14)]
    )
    progress, victim = killing(workers, "bridges")
    options = {"probabilistic": False, "fixes": False}
    spread = checker.check(path, scheduler=address, progress=progress, **options)
    assert victim.poll() is not None
    assert as_json(spread) == as_json(checker.check(path, **options))


def test_the_members_of_a_study(tmp_path, running):
    path = write_input(
        tmp_path,
        bridge(second_target="no", **QUICK),
        variables=SCATTER,
        study=[setting("spans", "11, 12")],
    )
    for out, options in (("here", []), ("there", ["--scheduler", running[0]])):
        assert (
            railspan(
                "study", path, "--out", tmp_path / out, "--samples", 2000, "--no-pdf", *options
            )
            == 0
        )
    assert len({(tmp_path / out / "results.json").read_bytes() for out in ("here", "there")}) == 1


def test_sample_blocks_with_a_worker_killed_midway(tmp_path, running):
    address, workers = running
    path = write_input(tmp_path, bridge(second_target="no", **QUICK), variables=SCATTER)
    progress, victim = killing(workers, "samples")
    spread = checker.check(path, scheduler=address, progress=progress, samples=600_000)
    assert victim.poll() is not None
    assert spread.bridges[0].probabilistic.failures_up_to_speed[-1] > 0
    assert as_json(spread) == as_json(checker.check(path, samples=600_000))


def test_the_samples_of_a_coupled_model(tmp_path, running):
    cells = {
        "model": "interaction",
        "trains": "T",
        "line_speed [km/h]": 150,
        "max_speed": 180,
        "speed_step": 20,
    }
    vehicles = [vehicle_rows()[0] | {"min_speed": 144}]
    path = write_input(tmp_path, bridge(cells), variables=SCATTER, vehicles=vehicles)
    spread = checker.check(path, scheduler=running[0], samples=16)
    assert as_json(spread) == as_json(checker.check(path, samples=16))


def test_a_worker_with_another_program_is_refused(running, monkeypatch):
    monkeypatch.setattr(cluster, "program_digest", lambda: "another")
    with (
        cluster.connected(running[0], print) as pool,
        pytest.raises(RunError, match="another version"),
    ):
        list(pool.results(abs, [1]))


def test_no_scheduler_is_a_wrong_call(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        options = "--no-pdf", "--scheduler", f"tcp://127.0.0.1:{unheard.getsockname()[1]}"
        assert railspan("check", write_input(tmp_path), "--out", tmp_path, *options) == 2
    assert "No scheduler answers" in capsys.readouterr().err
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert railspan("check", write_input(tmp_path), "--out", tmp_path, *options) == 2
    assert ".[cluster]" in capsys.readouterr().err
