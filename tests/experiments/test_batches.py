"""The batch runner: where tasks run, and what a dead worker costs."""

from __future__ import annotations

import csv
import multiprocessing
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from multiprocessing import active_children
from pathlib import Path
from types import ModuleType
from typing import Any

import pytest
from batch_helpers import memory_cap, reciprocals, with_a_note

import exactrel
from exactrel.batches.batch import Batch
from exactrel.batches.rows import Row, Task

ALL = [1 / n for n in range(1, 9)]


def rows(tasks: list[Task], **keywords: Any) -> list[Row]:
    return Batch(keywords).run(tasks, ["n", "reliability"], {}, list)


def values(tasks: list[Task], **keywords: Any) -> list[float | None]:
    return [row.result.reliability for row in rows(tasks, **keywords)]


@pytest.fixture(scope="module")
def scheduler() -> Iterator[str]:
    distributed = pytest.importorskip("distributed")
    quiet = {"dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with distributed.LocalCluster(
        host="127.0.0.1",
        n_workers=2,
        threads_per_worker=1,
        memory_limit="1GiB",
        silence_logs=50,
        **quiet,
    ) as cluster:
        yield cluster.scheduler_address


def test_rows_come_back_in_order_from_any_executor() -> None:
    with ThreadPoolExecutor(3) as threads:
        assert values(reciprocals()) == values(reciprocals(), executor=threads) == ALL


def test_jobs_run_in_other_processes() -> None:
    found = rows(reciprocals(), jobs=2)
    assert [row.result.reliability for row in found] == ALL
    assert os.getpid() not in {row.facts["process"] for row in found}


def test_a_dead_process_loses_no_row(tmp_path: Path) -> None:
    assert values(reciprocals(3, once=tmp_path / "died"), jobs=2) == ALL
    assert (tmp_path / "died").exists()


def test_a_task_that_always_kills_its_worker_is_the_only_one_skipped() -> None:
    found = rows(reciprocals(3), jobs=2)
    assert [row.result.reliability for row in found] == [*ALL[:2], None, *ALL[3:]]
    assert "failed on a worker twice" in str(found[2].result.reason)


def test_the_batch_outlives_a_callers_broken_pool(tmp_path: Path) -> None:
    with ProcessPoolExecutor(2) as pool, pytest.warns(exactrel.Note, match="broke the executor"):
        assert values(reciprocals(3, once=tmp_path / "died"), executor=pool) == ALL


def test_a_stopped_batch_does_not_wait_for_its_workers() -> None:
    def interrupt(done: int, total: int) -> None:
        raise KeyboardInterrupt

    endless: Any = partial(time.sleep, 600)
    others = set(active_children())
    with pytest.raises(KeyboardInterrupt):
        rows([reciprocals()[0], Task({"n": 0}, endless)], jobs=2, on_row=interrupt)
    assert set(active_children()) <= others


def test_a_dask_cluster_loses_no_row_with_a_worker(scheduler: str, tmp_path: Path) -> None:
    found = rows(reciprocals(3, once=tmp_path / "died"), scheduler=scheduler)
    assert [row.result.reliability for row in found] == ALL
    assert (tmp_path / "died").exists()
    assert os.getpid() not in {row.facts["process"] for row in found}


def test_pairs_run_on_a_dask_cluster(scheduler: str) -> None:
    found = exactrel.pairs(exactrel.load("example:smart-grid"), to=5, scheduler=scheduler)
    assert {point.question.source: point.reliability for point in found}["1"] == 0.68


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"jobs": 0}, "^jobs is 0"),
        ({"jobs": 2, "scheduler": "inproc://unused"}, "choose one"),
        ({"method": "bbd"}, "did you mean 'bdd'"),
        ({"timeuot": 1}, "did you mean 'timeout'"),
    ],
)
def test_bad_options_are_refused_before_any_work(keywords: dict[str, Any], message: str) -> None:
    with pytest.raises(exactrel.InputError, match=message):
        Batch(keywords)


def test_a_scheduler_without_dask_says_how_to_install_it(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(exactrel.MissingExtraError, match=r"\[dask\]"):
        rows(reciprocals(), scheduler="inproc://unused")


def test_a_dask_workers_own_limit_sets_the_default_cap(scheduler: str) -> None:
    (row,) = rows([Task({"n": 1}, memory_cap)], scheduler=scheduler)
    assert row.facts["cap"] == 2**29


def test_jobs_share_the_cap_on_memory() -> None:
    assert Batch({"jobs": 4, "max_memory": "1GB"}).keywords["max_memory"] == 2**28


@pytest.fixture(params=multiprocessing.get_all_start_methods())
def any_start(request: pytest.FixtureRequest) -> Iterator[str]:
    usual = multiprocessing.get_start_method(allow_none=True)
    multiprocessing.set_start_method(request.param, force=True)
    yield request.param
    multiprocessing.set_start_method(usual, force=True)


def test_a_workers_notes_reach_the_caller(any_start: str) -> None:
    with pytest.warns(exactrel.Note, match="from a worker"):
        assert values([Task({"n": 1}, with_a_note)], jobs=2) == [1]


def test_a_method_that_cannot_reach_a_worker_is_refused(
    any_start: str, monkeypatch: pytest.MonkeyPatch
) -> None:
    """The second stands for one that was typed at a prompt, which only a forked worker has."""
    typed = ModuleType("typed")
    exec("def half(union): return 0.5", vars(typed))
    monkeypatch.setitem(sys.modules, "typed", typed)
    bridge = [exactrel.load("example:bridge")]
    for method in [lambda union: 0.5, *[typed.half] * (any_start != "fork")]:
        with pytest.raises(exactrel.InputError, match="define that in a module"):
            exactrel.experiment_unions(bridge, [method], jobs=2)


def test_an_executor_that_cannot_import_exactrel_is_refused() -> None:
    class Isolated(ThreadPoolExecutor):
        def submit(self, *_: Any) -> Any:
            return super().submit(__import__, "no_such_module")

    with Isolated() as executor, pytest.raises(exactrel.InputError, match="no_such_module"):
        rows(reciprocals(), executor=executor)


def test_no_pool_is_larger_than_the_system_accepts(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr("exactrel.batches.workers._MOST_PROCESSES", 1)
    assert len({row.facts["process"] for row in rows(reciprocals(), jobs=62)}) == 1


def test_workers_that_cannot_even_start_are_refused() -> None:
    """One that starts afresh runs the script again, and this script is no file."""
    script = """
import multiprocessing, exactrel
multiprocessing.set_start_method("spawn")
exactrel.experiment_unions([exactrel.load("example:bridge")], ["bdd"], jobs=2)
"""
    done = subprocess.run([sys.executable, "-"], input=script, capture_output=True, text=True)
    assert "InputError: the workers cannot run the batch" in done.stderr


@pytest.mark.parametrize("separator", [",", ";"])
def test_a_resumed_batch_keeps_the_columns_that_its_user_added(tmp_path, separator):
    file = tmp_path / "rows.csv"
    rows(reciprocals()[:4], resume=file)
    header, *body = csv.reader(file.read_text().splitlines())
    remarks = {"1": "=B2*2", "2": "Zürich, or\nBern", "3": "damaged"}
    body[2][-1] = body[2][-1][:-9]
    edited = [["owner", *header, "seen"], *([remarks.get(r[0], ""), *r, r[0]] for r in body[::-1])]
    with file.open("w", encoding="utf-8-sig", newline="") as stream:
        csv.writer(stream, delimiter=separator).writerows(edited)
    for _ in range(2):
        with pytest.warns(exactrel.Note):
            assert values(reciprocals(), resume=file) == ALL
        with file.open(encoding="utf-8", newline="") as stream:
            saved = list(csv.DictReader(stream))
        assert list(saved[0]) == edited[0]
        assert {row["n"]: row["owner"] for row in saved if row["owner"]} == remarks
        assert [row["seen"] for row in saved] == ["1", "2", "", "4", "", "", "", "", "3"]
