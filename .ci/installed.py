"""Use the product as a stranger would: installed in a new environment, and run far from the checkout.

The environment has the lowest version that pyproject.toml allows of each library, and then runs tests too.
"""

import argparse
import re
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

from explorer.pages import PAGES  # noqa: E402
from tests import browsing  # noqa: E402

GALLERY = "from explorer.files.gallery import example, gallery; print(len(gallery()), example('blasius').solve())"

COLAB = ["ipykernel==6.17.1", "ipython==7.34.0", "pandas==2.2.2"]  # which Colab's own package pins
# These lean hardest on the libraries: every example of the manual, every page, the figures and the private interfaces.
TESTS = [
    "tests/test_docs.py",
    "tests/pages/test_every_page.py",
    "tests/pages/frame/test_patches.py",
    "tests/plots/test_static.py",
    "tests/course/test_colab.py",
]
TOOLS = ["nbclient", "pytest", "pytest-xdist", "ipykernel"]


def lowest_versions() -> list[str]:
    """A library with no lower bound is an error."""
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    return ["==".join(re.match(r"([\w.-]+)>=([\d.]+)", need).groups()) for need in needs]


def run(folder: Path, *command: object, quiet: bool = True) -> str:
    """The command's output. If it should be `quiet`, a warning from any library is a failure."""
    done = subprocess.run([str(word) for word in command], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, (command, done.stdout, done.stderr)
    assert not (quiet and "warning" in done.stderr.lower()), (command, done.stderr)
    return done.stdout


def pip_install(folder: Path, *what: object) -> None:
    options = "--no-compile", "--constraint", "lowest.txt"
    run(folder, folder / "venv/bin/python", "-m", "pip", "install", *options, *what, quiet=False)


def install(folder: Path, source: object) -> Path:
    if source is None:
        run(folder, sys.executable, "-m", "build", "--wheel", "--outdir", folder, ROOT, quiet=False)
        (source,) = folder.glob("*.whl")
    run(folder, sys.executable, "-m", "venv", "venv")
    (folder / "lowest.txt").write_text("\n".join(lowest_versions() + COLAB))
    pip_install(folder, source)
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


def test(folder: Path, scripts: Path, every: bool) -> None:
    """The tools come only now, so that they cannot stand in for a dependency that the package forgets."""
    pip_install(folder, *([f"{ROOT}[dev]"] if every else TOOLS))
    options = ["-q", "-n", "2", "--dist", "loadfile", "-p", "no:cacheprovider"]
    options += ["-W", "ignore::DeprecationWarning"]  # old libraries meet new ones here, as Matplotlib does pyparsing
    chosen = [] if every else ["-m", "not browser", *TESTS]
    subprocess.run([scripts / "python", "-m", "pytest", *options, *chosen], cwd=ROOT, check=True)


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("source", nargs="?", help="anything that pip installs, such as git+file:///…; default: a new wheel")
parser.add_argument("--every-test", action="store_true", help="and not only a few")
arguments = parser.parse_args()
with tempfile.TemporaryDirectory() as name:
    scripts = install(Path(name), arguments.source)
    use(Path(name), scripts)
    test(Path(name), scripts, arguments.every_test)
print("The installed product works, with the lowest versions of its libraries.")
