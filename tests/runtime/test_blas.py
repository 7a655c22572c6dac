"""A solve limits BLAS to one thread. The user's own setting must always come back."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
from threadpoolctl import ThreadpoolController, threadpool_info, threadpool_limits

from fracviz.runtime.threads import blas


def threads():
    return {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}


@pytest.fixture
def two_threads():
    """Set BLAS to two threads, as a user might, however many cores the machine has."""
    original = threadpool_limits(2, "blas")
    with threadpool_limits(2, "blas"):  # Leaving this block lets other threads set limits again.
        pass
    if threads() != {2}:
        pytest.skip("threadpoolctl cannot set this BLAS")
    yield
    original.restore_original_limits()


def overlap(limiter, count):
    """Let two threads enter and leave in the same order. Return the counts that they see on the way."""
    with ThreadPoolExecutor(1) as first, ThreadPoolExecutor(1) as second:
        stacks, seen = {first: ExitStack(), second: ExitStack()}, []
        for pool, stack in stacks.items():
            pool.submit(stack.enter_context, limiter.serial()).result()
            seen.append(pool.submit(count).result())
        for pool, stack in stacks.items():
            seen.append(pool.submit(count).result())
            pool.submit(stack.close).result()
        return seen, [pool.submit(count).result() for pool in stacks]


@pytest.mark.usefixtures("two_threads")
def test_one_large_call_gets_the_threads_back():
    with blas.serial():
        assert threads() == {1}
        with blas.threaded():
            assert threads() == {2}
        assert threads() == {1}
    assert threads() == {2}


@pytest.mark.usefixtures("two_threads")
def test_solves_that_overlap_restore_the_setting():
    assert overlap(blas, threads) == ([{1}] * 4, [{2}] * 2)
    assert threads() == {2}
    with threadpool_limits(1, "blas"):  # The user can still change it.
        assert threads() == {1}


class PerThreadLibrary(threading.local):
    """A fake BLAS library with a limit for each thread, like MKL and the OpenMP builds."""

    count = 8

    def get_num_threads(self):
        return self.count

    def set_num_threads(self, count):
        self.count = count

    def info(self, debugging_info):
        return {"thread_limit_scope": "current_thread"}


def test_a_library_with_a_limit_for_each_thread(monkeypatch):
    library, found = PerThreadLibrary(), ThreadpoolController()
    found.lib_controllers = [library]
    monkeypatch.setattr(ThreadpoolController, "select", lambda *arguments, **options: found)
    assert overlap(type(blas)(), library.get_num_threads) == ([1] * 4, [8] * 2)
