"""A bad cache costs a compilation, and nothing more."""

import pytest

from scheduling.engine.jit import entry_point


def double(number):
    return 2 * number


def compiled_again():
    """Whether a new process would have to compile."""
    function = entry_point(double)
    assert function(21) == 42
    return not function.stats.cache_hits


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


DAMAGE = {
    "emptied": lambda content: b"",
    "cut short": lambda content: content[: len(content) // 2],
    "one byte changed": lambda content: content[:999] + bytes([content[999] ^ 1]) + content[1000:],
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_replaced(folder, damage):
    assert compiled_again()
    assert not compiled_again()
    (file,) = folder.iterdir()
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert compiled_again()
    assert not compiled_again()


def test_a_folder_that_cannot_be_written_is_done_without(folder):
    folder.write_text("a file in the folder's place")
    assert compiled_again()
    assert compiled_again()
