import os
import signal
import subprocess
import sys

import numpy as np
import pytest
from scipy.io import loadmat

from explorer.cli import main
from explorer.core import gauss_rule
from tests import browsing


def read_csv(file):
    table = np.genfromtxt(file, delimiter=",", names=True)
    columns = [table[name] for name in table.dtype.names if name.startswith("matrix")]
    return {name: table[name] for name in table.dtype.names} | {"matrix": np.column_stack(columns)}


@pytest.mark.parametrize(
    ("suffix", "read"), [("csv", read_csv), ("npz", lambda file: dict(np.load(file))), ("MAT", loadmat)]
)
def test_the_matrix_command_writes_every_bit(tmp_path, suffix, read):
    file = tmp_path / f"P.{suffix}"
    options = ["--ends", "right", "--order", "2", "--domain", "-pi", "2pi"]
    assert main(["matrix", "6", "-1/4", "--out", str(file), *options]) == 0
    rule, found = gauss_rule(6, -0.25, domain=(-np.pi, 2 * np.pi), ends="right"), read(file)
    assert np.array_equal(found["matrix"], rule.integration_matrix(order=2))
    assert np.array_equal(found["gegenbauer_weights"].ravel(), rule.weights)
    for name in "nodes", "integration_weights", "barycentric_weights":
        assert np.array_equal(found[name].ravel(), getattr(rule, name))


def test_latex_holds_the_radau_tableau(tmp_path):
    main(["matrix", "1", "0.5", "--ends", "right", "--domain", "0", "1", "--out", str(tmp_path / "P.tex")])
    assert "0.416667 & -0.0833333 \\\\\n0.75 & 0.25\n" in (tmp_path / "P.tex").read_text()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("1000000 0 --out P.npz", "n must be"),
        ("4 -0.5 --out P.csv", "alpha must be"),
        ("4 nan --out P.csv", "“nan” is not a known name"),
        ("4 1/0 --out P.csv", "In alpha, 1/0 is not a finite real number"),
        ("4 0 --out P.xlsx", ".csv, .npz"),
        ("40 0 --out P.tex", "at most 12"),
        ("4 0 --out missing/P.csv", "Cannot write"),
        ("4 0 --order 1000000000 --out P.csv", "order must be"),
    ],
)
def test_bad_input_gets_one_line_and_no_file(tmp_path, monkeypatch, capsys, arguments, cause):
    monkeypatch.chdir(tmp_path)
    assert main(["matrix", *arguments.split()]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert list(tmp_path.iterdir()) == []


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one process")
def test_a_busy_port_and_ctrl_c_end_cleanly():
    with browsing.served() as server:
        command = [sys.executable, "-m", "explorer", "serve", "--no-show", "--port", str(server.port)]
        second = subprocess.run(command, capture_output=True, text=True, timeout=browsing.TIMEOUT)
        (line,) = second.stderr.splitlines()
        assert second.returncode == 2
        assert "Choose another with --port" in line
        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(browsing.TIMEOUT) == 0
        assert server.take_log() == ""


def test_an_output_without_greek_letters_is_no_fault():
    command = [sys.executable, "-m", "explorer", "reproduce", "--help"]
    run = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert (run.returncode, run.stderr) == (0, b"")
    assert b"figure-1 ? figure-10" in run.stdout


def written_to(output, folder, unbuffered):
    command = [sys.executable, "-m", "explorer", "matrix", "2", "0", "--out", folder / "P.csv"]
    environment = os.environ | {"PYTHONUNBUFFERED": unbuffered}
    run = subprocess.run(command, stdout=output, stderr=subprocess.PIPE, text=True, env=environment)
    assert (folder / "P.csv").exists()
    return run.returncode, run.stderr


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="this system has no full device")
@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_closed_pipe_or_a_full_disk_gives_no_traceback(tmp_path, unbuffered):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as pipe, open("/dev/full", "w") as full:
        assert written_to(pipe, tmp_path, unbuffered) == (141, "")
        message = "Error: Cannot write the output: No space left on device.\n"
        assert written_to(full, tmp_path, unbuffered) == (2, message)


def test_the_matrix_command_takes_a_fractional_order(tmp_path):
    assert main(["matrix", "4", "0", "--order", "1/2", "--domain", "0", "1", "--out", str(tmp_path / "P.npz")]) == 0
    found = np.load(tmp_path / "P.npz")
    assert found["matrix"].sum(axis=1) == pytest.approx(2 * np.sqrt(found["nodes"] / np.pi), abs=1e-15)
