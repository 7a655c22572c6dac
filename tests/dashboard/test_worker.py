import queue
import threading
import time
from functools import partial

import numpy as np
import pytest

from fracviz import Scenario
from fracviz.dashboard import prefetch, scheduler, worker
from fracviz.dashboard.drawing import draw
from fracviz.dashboard.limits import Limits
from fracviz.dashboard.scheduler import Job, Scheduler
from fracviz.dashboard.worker import Worker
from fracviz.runtime.memory import MemoryCache
from fracviz.runtime.threads import CORES, usable_cores
from fracviz.solver import stages
from fracviz.views.setting import Setting
from tests.support.client import unpack
from tests.support.server import eventually

WAIT = 20


@pytest.fixture
def posts():
    return queue.Queue()


def until_end(posts):
    """Everything posted up to the end of the work, merged in order."""
    seen = []
    while not seen or seen[-1].get("drawing", 1) is not None:
        seen.append(posts.get(timeout=WAIT))
    return seen


def pictures(seen):
    return [update["picture"] for update in seen if "picture" in update]


def endless(started, stopped):
    def work(task):
        started.set()
        try:
            while True:
                task.progress("working", 0.5)
                time.sleep(0.005)
        finally:
            stopped.set()

    return work


def test_long_work_reports_progress_and_is_cancelled_by_the_next(posts):
    page, started, stopped = Worker(posts.put, "drawing", 60), threading.Event(), threading.Event()
    page.submit(endless(started, stopped))
    eventually(lambda: posts.get(timeout=WAIT)["drawing"] == {"label": "Working", "share": 0.5})
    page.submit(lambda task: task.send(picture="new"))
    assert pictures(until_end(posts)) == ["new"]
    assert stopped.wait(WAIT)


def test_a_drag_shows_the_picture_in_progress_and_then_only_the_newest(posts, monkeypatch):
    monkeypatch.setattr(worker, "GRACE_SECONDS", WAIT)
    page, gate = Worker(posts.put, "drawing", 60), threading.Event()
    page.submit(lambda task: (gate.wait(WAIT), task.send(picture=0)))
    for number in range(1, 20):
        page.submit(lambda task, number=number: task.send(picture=number))
    gate.set()
    assert pictures(until_end(posts)) == [0, 19]


def test_a_closed_page_stops_its_work_and_hears_no_more(posts):
    page, started, stopped = Worker(posts.put, "drawing", 60), threading.Event(), threading.Event()
    page.submit(endless(started, stopped))
    assert started.wait(WAIT)
    page.cancel()
    heard = posts.qsize()
    assert stopped.wait(WAIT)
    assert posts.qsize() == heard


def test_work_is_stopped_at_the_hosts_limit(posts):
    Worker(posts.put, "drawing", 0.05).submit(endless(threading.Event(), threading.Event()))
    assert "Stopped after the 0.05 s" in until_end(posts)[-1]["drawing_failure"]


def test_large_runs_take_turns_and_small_ones_pass(posts):
    inside, leave, order = threading.Event(), threading.Event(), []

    def work(name, level):
        def run(task):
            with task.memory_guard([Scenario(level=level)]):
                order.append(name)
                inside.set()
                while name == "first" and not leave.wait(0.005):
                    task.progress("working", 0)

        return run

    Worker(lambda updates: None, "drawing", 60).submit(work("first", 6))
    assert inside.wait(WAIT)
    for name, level in (("second", 6), ("small", 4)):
        Worker(posts.put, "drawing", 60).submit(work(name, level))
    until_end(posts)
    assert order == ["first", "small"]
    leave.set()
    until_end(posts)
    assert order == ["first", "small", "second"]


def test_quick_work_passes_slow_work_that_never_yields():
    lanes, release, stuck = Scheduler(cores=2), threading.Event(), threading.Event()
    slow = [
        Job(lambda job: (job.move_to(lanes.slow), stuck.set(), release.wait(WAIT)), lanes) for _ in range(6)
    ]
    assert stuck.wait(WAIT)
    assert Job(lambda job: job.checkpoint(), lanes).finished.wait(WAIT / 2)
    assert not any(job.finished.is_set() for job in slow)
    release.set()
    assert all(job.finished.wait(WAIT) for job in slow)


def test_slow_work_keeps_to_half_the_cores_only_while_others_move(monkeypatch):
    monkeypatch.setattr(scheduler, "CORES", 8)
    monkeypatch.setattr(scheduler, "_BUSY_SECONDS", WAIT)
    lanes, cores = Scheduler(cores=2), []

    def work(job):
        job.checkpoint()
        job.move_to(lanes.slow)
        for _ in range(2):
            job.checkpoint()
            cores.append(usable_cores.get())
            Job(lambda other: (other.checkpoint(), cores.append(usable_cores.get())), lanes).finished.wait(
                WAIT
            )

    assert Job(work, lanes).finished.wait(WAIT)
    assert cores == [8, CORES, 4, CORES]


def test_jobs_that_wait_for_a_shared_value_hold_no_place(monkeypatch):
    monkeypatch.setattr(scheduler, "SLICE_SECONDS", 10 * WAIT)
    lanes, cache, release = Scheduler(cores=2), MemoryCache(10**6), threading.Event()
    arrived, values = [], []

    def work(job):
        job.move_to(lanes.slow)  # This lane has one place.
        arrived.append(job)
        values.append(cache.get("key", None, lambda *report: job.checkpoint()))
        values.append(lanes.slow.is_empty)

    threading.Thread(
        target=cache.get, args=("key", lambda _: values.append("begun") or release.wait(WAIT))
    ).start()
    eventually(lambda: values)
    jobs = [Job(work, lanes) for _ in range(5)]
    eventually(lambda: len(arrived) == 5 and lanes.idle, WAIT / 2)
    jobs[0].cancelled.set()
    assert jobs[0].finished.wait(WAIT / 2)
    release.set()
    assert all(job.finished.wait(WAIT) for job in jobs)
    assert (values, lanes.idle) == (["begun", *[True, False] * 4], True)


def test_slow_jobs_take_turns(monkeypatch):
    monkeypatch.setattr(scheduler, "SLICE_SECONDS", 0.0)
    lanes, turns = Scheduler(cores=2), []

    def work(job):
        job.move_to(lanes.slow)
        while len(turns) < 60:
            turns.append(job)
            time.sleep(0.005)
            job.checkpoint()

    jobs = [Job(work, lanes) for _ in range(3)]
    assert all(job.finished.wait(WAIT) for job in jobs)
    assert [turns[-30:].count(job) for job in jobs] == [10, 10, 10]


@pytest.mark.usefixtures("cold")
def test_pages_queue_for_the_true_optimum_and_meanwhile_compare_levels(posts):
    lane, never = scheduler.scheduler.truths, threading.Event()

    def open_page(s, post):
        setting = Setting(Scenario("II", s, level=2))
        Worker(post, "drawing", 600).submit(partial(draw, setting, Limits(max_level=3)))

    lane.enter(never)
    try:
        open_page(0.3, (first := queue.Queue()).put)
        eventually(lambda: lane.has_queue)
        open_page(0.4, posts.put)
        while "packed_charts" not in (update := posts.get(timeout=WAIT)):
            assert "packed_truth" not in update
        assert "compared with the next finer level" in unpack(update["packed_charts"])["convergence"]["note"]
    finally:
        lane.leave()
    for seen in (until_end(first), until_end(posts)):
        *_, chart = (unpack(update["packed_charts"]) for update in seen if "packed_charts" in update)
        assert "with the true optimum" in chart["convergence"]["note"]
        assert any("packed_truth" in update for update in seen)


def test_no_picture_is_begun_while_the_browser_is_behind(posts, monkeypatch):
    monkeypatch.setattr(worker, "GRACE_SECONDS", WAIT)
    page, begun = Worker(posts.put, "drawing", 60), threading.Event()
    page.submit(lambda task: task.send(picture=0))
    until_end(posts)
    page.wanted.clear()
    for number in (1, 2):
        page.submit(lambda task, number=number: (begun.set(), task.send(picture=number)))
    assert not begun.wait(0.1)
    page.wanted.set()
    assert pictures(until_end(posts)) == [2]


def test_a_first_chart_passes_the_finer_levels_of_others(monkeypatch):
    monkeypatch.setattr(scheduler, "_LONGEST_PAUSE", WAIT)
    lanes, order, refining, first = Scheduler(cores=2), [], threading.Event(), threading.Event()

    def refine(job):
        job.move_to(lanes.charts)
        job.lower_priority()
        refining.set()
        first.wait(WAIT)
        job.checkpoint()
        order.append("finer")

    def begin(job):
        job.move_to(lanes.charts)
        first.set()
        time.sleep(0.1)
        order.append("first")

    jobs = [Job(refine, lanes), refining.wait(WAIT) and Job(begin, lanes)]
    assert all(job.finished.wait(WAIT) for job in jobs)
    assert order == ["first", "finer"]


@pytest.mark.usefixtures("cold")
def test_other_orders_are_prepared_only_while_idle_and_nearest_first(monkeypatch):
    monkeypatch.setattr(prefetch, "_REST_SECONDS", 0.01)
    lanes, run, prepared = Scheduler(cores=2), Scenario(s=0.5, level=1), []
    values = np.zeros(stages.cache.budget // 8 // 22, float)  # Five of these exceed a fifth of the cache.
    monkeypatch.setattr(stages, "modes", lambda near: (prepared.append(near.s), values))
    lanes.finer.enter(threading.Event())
    prefetcher = prefetch.Prefetcher(lanes)
    prefetcher.follow(run)
    prefetcher.follow(Scenario(level=5))  # Too large, and so no successor.
    time.sleep(0.1)
    assert not prepared
    lanes.finer.leave()
    eventually(lambda: len(prepared) >= 5)
    time.sleep(0.1)
    assert sorted(prepared) == [0.48, 0.49, 0.5, 0.51, 0.52]
