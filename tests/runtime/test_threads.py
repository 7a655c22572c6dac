import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from fracviz.runtime import threads
from fracviz.runtime.progress import Cancelled
from fracviz.runtime.threads import spread, usable_cores


@pytest.fixture(autouse=True)
def two_cores():
    token = usable_cores.set(2)
    yield
    usable_cores.reset(token)


def test_spread_keeps_the_order():
    assert spread(lambda item: item**2, range(50)) == [item**2 for item in range(50)]


def test_spread_reports_even_if_a_helper_does_all_the_work(monkeypatch):
    class FasterThanTheCaller(ThreadPoolExecutor):
        def submit(self, *arguments):
            future = super().submit(*arguments)
            future.result()
            return future

    shares = []
    with FasterThanTheCaller() as pool:
        monkeypatch.setattr(threads, "_helpers", lambda process: pool)
        assert spread(abs, [-1, -2, -3], shares.append) == [1, 2, 3]
    assert shares == [0]


def test_spread_reports_before_each_task_of_the_caller():
    usable_cores.set(1)
    shares = []
    spread(abs, range(4), shares.append)
    assert shares == [0, 0.25, 0.5, 0.75]


def test_a_helper_starts_no_task_after_the_caller_has_cancelled():
    caller, helper_is_busy, gate, done = threading.current_thread(), threading.Event(), threading.Event(), []

    def task(item):
        if threading.current_thread() is caller:
            assert helper_is_busy.wait(30)
        else:
            helper_is_busy.set()
            gate.wait(30)
        done.append(item)

    def cancel(share):
        if share:
            raise Cancelled

    with pytest.raises(Cancelled):
        spread(task, range(10_000), cancel)
    gate.set()
    time.sleep(0.3)  # A helper that went on would finish every task in this time.
    assert set(done) <= {0, 1}
