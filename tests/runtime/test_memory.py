import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from fracviz.runtime.memory import MemoryCache, bytes_held
from fracviz.runtime.progress import Cancelled


def test_the_least_recently_used_value_goes_first():
    cache = MemoryCache(budget=20_000)
    for key in "ab":
        cache.put(key, np.zeros(1000))
    cache.get("a", None)
    cache.put("c", np.zeros(1000))
    cache.put("huge", np.zeros(5000))
    assert [key for key in ("a", "b", "c", "huge") if cache.peek(key) is not None] == ["a", "c"]
    assert 16_000 <= cache.used <= 20_000


def test_a_view_counts_what_it_keeps_alive_once():
    whole = np.zeros(1000)
    assert bytes_held({"a": (whole[:1], whole[5:])}) == 8000


@pytest.mark.parametrize("cancelled", [False, True])
def test_a_waiting_thread_shares_the_result_or_takes_over(cancelled):
    cache, started, waiting, seen = MemoryCache(10**6), threading.Event(), threading.Event(), []

    def first(report):
        report("half", 0.5)
        started.set()
        assert waiting.wait(10)
        if cancelled:
            raise Cancelled
        return "first"

    with ThreadPoolExecutor() as pool:
        owner = pool.submit(cache.get, "key", first)
        assert started.wait(10)
        value = cache.get("key", lambda _: "second", lambda *report: (seen.append(report), waiting.set()))
    assert value == ("second" if cancelled else "first")
    assert seen[0] == ("half", 0.5)
    assert isinstance(owner.exception(), Cancelled) == cancelled
