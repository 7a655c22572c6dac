"""If Numba's disk cache fails, a kernel is compiled again and still works."""

import errno
import importlib.util
import sys

import pytest
from numba.core.caching import IndexDataCacheFile


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Load a kernel as a new process would. Return its result, and whether it came from the cache."""
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    path = tmp_path / "sample_kernel.py"

    def load(added=1):
        text = f"from fracviz.runtime.jit import kernel\n@kernel\ndef add(x):\n    return x + {added}\n"
        if not path.exists() or path.read_text() != text:
            path.write_text(text)
        specification = importlib.util.spec_from_file_location(path.stem, path)
        monkeypatch.setitem(sys.modules, path.stem, module := importlib.util.module_from_spec(specification))
        specification.loader.exec_module(module)
        return module.add(1), bool(module.add.stats.cache_hits)

    return load


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("share", [0, 0.5])
def test_a_truncated_file_is_compiled_and_stored_again(start, tmp_path, suffix, share):
    assert [start(), start()] == [(2, False), (2, True)]
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(file.read_bytes()[: int(share * file.stat().st_size)])
    assert [start(), start()] == [(2, False), (2, True)]


def test_a_full_disk_neither_stops_the_kernel_nor_brings_back_older_code(start, monkeypatch):
    def fail(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    start()
    monkeypatch.setattr(IndexDataCacheFile, "_save_data", fail)
    assert [start(10), start(10)] == [(11, False), (11, False)]
