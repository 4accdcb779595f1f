"""Books on a real Dask cluster of two worker processes, all on loopback."""

import socket
import sys
import time
from unittest import mock

import dask
import numpy as np
import pytest
from click.testing import CliRunner
from distributed import Client, LocalCluster

from support.term_cases import CURVE, MODEL, WINTER, rows_of, write_csv
from swingcore.trees.cache import build_count, clear_trees
from swingxl import InputError
from swingxl.books import cluster as cluster_module
from swingxl.books.book import Book, trees_of
from swingxl.books.cluster import connect
from swingxl.books.rows import read_rows
from swingxl.books.valuing import value_book
from swingxl.cli import main
from swingxl.jobs import Job
from swingxl.reading.request import read_inputs

CONTRACTS = [["Name", "Strike"], *([f"Deal {n}", 30 + n / 10] for n in range(15)), ["Bad", "tbc"]]
TERMS = WINTER | MODEL | {"End": "2027-10-20", "Total min": 8000, "Total max": 12000}
SCENARIOS = [["Mean reversion"], [6.1], [7.1], [8.1]]


def local_cluster(workers, **options):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=50,
        **options,
    )


@pytest.fixture(scope="module")
def book():
    tables = read_rows(CONTRACTS, "contracts"), read_rows(SCENARIOS, "scenarios")
    return Book(read_inputs(CURVE, TERMS, None), *tables)


@pytest.fixture(scope="module")
def in_process(book):
    results = value_book(book)
    assert results.failures.tolist() == [15, 31, 47]
    return results


@pytest.fixture(scope="module")
def client(in_process):
    # After the in-process run, so that the workers find the kernels compiled.
    with (
        # A worker would otherwise spend 30 s calling the one that was killed.
        dask.config.set({"distributed.comm.timeouts.connect": "8s"}),
        local_cluster(2) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_the_command_writes_the_same_file_with_a_scheduler(client, tmp_path):
    tables = {"curve": CURVE, "contracts": CONTRACTS, "model": rows_of(TERMS)}
    files = [f"--{k}={write_csv(tmp_path / f'{k}.csv', rows)}" for k, rows in tables.items()]
    here, there = tmp_path / "here.csv", tmp_path / "there.csv"
    for options in (["-o", here], ["-o", there, "--scheduler", client.scheduler.address]):
        assert CliRunner().invoke(main, ["book", *files, *map(str, options)]).exit_code == 1
    assert there.read_bytes() == here.read_bytes()


def test_a_worker_builds_each_tree_at_most_once(client, book):
    clear_trees()
    before = build_count()
    value_book(book)
    needed = build_count() - before
    client.run(clear_trees)
    counts = client.run(build_count)
    with connect(client.scheduler.address, print) as runner:
        value_book(book, runner)
    built = [count - counts[worker] for worker, count in client.run(build_count).items()]
    assert 0 < max(built) <= needed


def test_the_results_are_the_same_when_a_worker_is_killed_mid_run(client, book, in_process):
    before = set(client.nthreads())
    process = client.cluster.workers[0].process.process
    done = []

    def advance(count):
        done.append(count)
        if len(done) == 5:
            process.kill()

    with connect(client.scheduler.address, print) as runner:
        results = value_book(book, runner, advance)
    assert before - set(client.nthreads())
    assert sum(done) == book.size
    np.testing.assert_array_equal(results.figures, in_process.figures)
    assert results.statuses == in_process.statuses


def test_the_scheduler_is_left_in_peace_while_a_batch_runs(client, book):
    with connect(client.scheduler.address, print) as runner:
        runner.threads = mock.Mock(wraps=runner.threads)
        started = time.monotonic()
        runner.run(lambda *_: time.sleep(0.3) or "done", book, [np.arange(1)], lambda *_: None)
    assert runner.threads.call_count <= 1 + time.monotonic() - started


def test_results_that_are_lost_with_the_last_worker_are_not_waited_for(book, monkeypatch):
    monkeypatch.setattr(cluster_module, "WORKER_SECONDS", 0.1)
    # Both batches are seen to have finished before either result is fetched.
    monkeypatch.setattr(cluster_module, "_finished", lambda fs: fs * all(f.done() for f in fs))
    delivered = []
    with (
        local_cluster(1, processes=False, protocol="tcp://") as cluster,
        connect(cluster.scheduler_address, print) as runner,
    ):

        def deliver(batch, result):
            delivered.append(result)
            monkeypatch.setattr(cluster_module, "CONNECT_SECONDS", 0.3)
            cluster.sync(cluster.workers[0].close)

        job = Job(lambda: runner.run(trees_of, book, np.arange(2).reshape(2, 1), deliver))
        assert job.ends_within(60)
    assert isinstance(delivered[0], list) and "has no workers" in delivered[1]


def test_a_cluster_with_no_workers_is_reported(monkeypatch):
    monkeypatch.setattr(cluster_module, "WORKER_SECONDS", 0.1)
    notices = []
    with (
        local_cluster(0) as cluster,
        pytest.raises(InputError, match="has no workers"),
        connect(cluster.scheduler_address, notices.append),
    ):
        pass
    assert notices == ["Waiting up to 0.1 s for a worker to join."]


def test_a_scheduler_that_does_not_answer_is_reported(monkeypatch):
    monkeypatch.setattr(cluster_module, "CONNECT_SECONDS", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(InputError, match="No Dask scheduler answers"), connect(address, print):
            pass


def test_without_dask_the_message_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"swingxl\[cluster\]"), connect("unused", print):
        pass
