import errno
import os

import numpy as np
import pytest

from fracviz import Scenario, solve
from fracviz.runtime import disk
from fracviz.solver import stages

RUN = Scenario(level=3)


@pytest.fixture(autouse=True)
def directory(tmp_path, monkeypatch, cold):
    monkeypatch.setenv("FRACVIZ_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(stages, "WORTH_STORING", 100)
    return tmp_path


def restarted_cost():
    stages.cache.clear()
    return solve(RUN).cost


def test_a_later_start_reads_the_modes(count_calls):
    decompositions = count_calls(stages, "decompose")
    assert restarted_cost() == restarted_cost()
    assert len(decompositions) == 1


@pytest.mark.parametrize(
    "damage",
    [lambda b: b[: len(b) // 2], lambda b: b"", lambda b: b[:3000] + bytes([b[3000] ^ 64]) + b[3001:]],
)
def test_a_damaged_entry_is_computed_and_stored_again(directory, count_calls, damage):
    cost = restarted_cost()
    (entry,) = directory.iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    decompositions = count_calls(stages, "decompose")
    assert restarted_cost() == restarted_cost() == cost
    assert len(decompositions) == 1


def test_other_code_does_not_use_the_entry(monkeypatch, count_calls):
    restarted_cost()
    monkeypatch.setattr(stages, "source_digest", lambda *layers: "other")
    decompositions = count_calls(stages, "decompose")
    restarted_cost()
    assert len(decompositions) == 1


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS])
def test_a_full_or_read_only_disk_costs_time_only(directory, monkeypatch, code):
    def fail(path, *arrays, **named):
        path.write_bytes(b"half")
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(np, "savez", fail)
    assert solve(RUN).converged
    assert not list(directory.iterdir())


def test_a_directory_that_cannot_exist_costs_time_only(directory, monkeypatch):
    (directory / "file").touch()
    monkeypatch.setenv("FRACVIZ_CACHE_DIR", str(directory / "file" / "cache"))
    assert solve(RUN).converged


def test_the_size_is_bounded_and_other_files_are_left(directory, monkeypatch):
    monkeypatch.setenv("FRACVIZ_CACHE_MB", "1")
    (directory / "mine.npz").touch()
    for age, key in enumerate("ab"):
        disk.store(key, [np.zeros(50_000)])
        os.utime(disk._path(key), (age, age))
    disk.load("a")
    disk.store("c", [np.zeros(50_000)])
    disk.store("huge", [np.zeros(200_000)])
    assert [key for key in ("a", "b", "c", "huge") if disk.contains(key)] == ["a", "c"]
    disk.clear()
    assert [path.name for path in directory.iterdir()] == ["mine.npz"]
