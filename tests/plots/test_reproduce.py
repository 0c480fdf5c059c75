import csv
import re

import pytest

from explorer.cli import main
from explorer.plots.paper.catalogue import EXHIBITS
from explorer.plots.paper.exhibit import error_verdict


def test_it_writes_the_named_files_and_compares_the_numbers(tmp_path, capsys):
    folder = tmp_path / "new" / "figures"
    assert main(["reproduce", str(folder), "Figure-7", "table-1", "figure-7"]) == 0
    starts = {path.name: path.read_bytes()[:5] for path in folder.iterdir()}
    assert starts == {
        "figure-7.svg": b"<?xml",
        "figure-7.png": b"\x89PNG\r",
        "figure-7.pdf": b"%PDF-",
        "figure-7.csv": b"n,m,a",
        "figure-7-printed.csv": b"Quant",
        "table-1.csv": b"n,pri",
        "table-1-printed.csv": b"Quant",
    }
    assert "Largest condition number,42.87,42.87,agrees" in (folder / "figure-7-printed.csv").read_text("ascii")
    with (folder / "table-1.csv").open() as file:
        first = next(csv.DictReader(file))
    assert float(first["hadamard_error"]) == pytest.approx(float(first["printed_error"]), rel=1e-3)

    output = capsys.readouterr().out
    assert "[ 2/2] table-1" in output
    assert re.search(r"Largest condition number +42.87 +42.87 +agrees", output)
    assert re.search(r"Luo 2013.* 3.702e-6 .* quoted", output)
    assert "differs" not in output


def test_every_figure_and_the_table_are_on_offer():
    assert list(EXHIBITS) == [*(f"figure-{k}" for k in range(1, 11)), "table-1"]


def test_a_wrong_name_or_folder_is_refused_before_any_work(tmp_path, capsys):
    (tmp_path / "file").touch()
    (tmp_path / "table-1.csv").mkdir()
    for arguments, reason in [
        ([tmp_path / "out", "table-1", "figure-11"], "figure-11"),
        ([tmp_path / "file"], "it is a file"),
        ([tmp_path], "it is a folder"),
    ]:
        assert main(["reproduce", *map(str, arguments)]) == 2
        assert reason in capsys.readouterr().err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["file", "table-1.csv"]


def test_a_verdict_can_go_against_the_paper():
    verdicts = [error_verdict(*pair) for pair in [(1e-7, 1.01e-7), (1e-7, 1.03e-7), (2e-14, 9e-14), (2e-14, 1e-11)]]
    assert verdicts == ["agrees", "differs", "agrees up to rounding", "differs"]
