"""Use the product as a stranger would: installed in a new environment, and run far from the checkout.

    python .ci/installed.py [SOURCE]

SOURCE is anything that pip installs, such as git+file:///path/to/checkout. The default is a wheel built now.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

from explorer.pages import PAGES  # noqa: E402
from tests import browsing  # noqa: E402

GALLERY = "from explorer.files.gallery import example, gallery; print(len(gallery()), example('blasius').solve())"


def run(folder: Path, *command: object, quiet: bool = True) -> str:
    """The command's output. If it should be `quiet`, a warning from any library is a failure."""
    done = subprocess.run([str(word) for word in command], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, (command, done.stdout, done.stderr)
    assert not (quiet and "warning" in done.stderr.lower()), (command, done.stderr)
    return done.stdout


def install(folder: Path, source: object) -> Path:
    if source is None:
        run(folder, sys.executable, "-m", "build", "--wheel", "--outdir", folder, ROOT, quiet=False)
        (source,) = folder.glob("*.whl")
    run(folder, sys.executable, "-m", "venv", "venv")
    run(folder, folder / "venv/bin/python", "-m", "pip", "install", "--no-compile", source, quiet=False)
    return folder / "venv/bin"


def use(folder: Path, scripts: Path) -> None:
    command = scripts / "gegenbauer-explorer"
    run(folder, command, "matrix", 8, 0.5, "--out", "P.mat")
    run(folder, command, "solve", ROOT / "tests/fixtures/problem-format-1.toml", "--out", "u.csv")
    run(folder, command, "reproduce", "paper", "figure-7", "table-1")
    run(folder, command, "notebooks", "course", "--no-show")
    written = ["P.mat", "u.csv", "paper/figure-7.pdf", "paper/table-1.csv", "course/README.md"]
    assert all((folder / name).stat().st_size for name in written)
    assert len(list(folder.glob("course/*.ipynb"))) == len(list(ROOT.glob("notebooks/*.ipynb")))
    examples = int(run(folder, scripts / "python", "-c", GALLERY).split()[0])
    assert examples == len(list(ROOT.glob("explorer/files/examples/*.toml")))

    with browsing.served(command, "--no-show", cwd=folder) as server, browsing.launched() as browser:
        visitor = browsing.Visitor(browser, server.url).open()
        for slug in PAGES:
            visitor.go(slug)
            browsing.until(visitor.address, lambda fields, slug=slug: fields["page"] == slug and len(fields) > 1)
            browsing.until(visitor.answer, lambda text: any(map(str.isdigit, text)))
        assert visitor.faults == [], visitor.faults
        assert (log := server.take_log()) == "", log


with tempfile.TemporaryDirectory() as name:
    use(Path(name), install(Path(name), sys.argv[1] if sys.argv[1:] else None))
print("The installed product works.")
