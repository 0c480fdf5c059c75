from pathlib import Path

import pytest

from explorer.core import InputError
from explorer.files.output import write_whole
from explorer.files.tables import csv_bytes


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    target = tmp_path / "u.csv"
    write_whole(target, b"old")

    def fill_the_disk(path, content):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill_the_disk)
    with pytest.raises(InputError, match="No space left"):
        write_whole(target, b"new")
    assert {file.name: file.read_bytes() for file in tmp_path.iterdir()} == {"u.csv": b"old"}


def test_text_never_reaches_a_cell_as_a_formula():
    content = csv_bytes(["=1+1", "x"], [["@a", -1.5], [" -x", "-1e-3"], ["+A1", 0.1 + 0.2]])
    assert content.decode().splitlines() == ["'=1+1,x", "'@a,-1.5", "' -x,-1e-3", "'+A1,0.30000000000000004"]


def test_a_read_only_file_is_kept(tmp_path):
    target, link = tmp_path / "u.csv", tmp_path / "link.csv"
    target.write_bytes(b"old")
    target.chmod(0o444)
    link.symlink_to(target)
    for path in target, link:
        with pytest.raises(InputError, match="read-only"):
            write_whole(path, b"new")
    assert target.read_bytes() == b"old"
