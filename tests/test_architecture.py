import ast
import graphlib
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

import explorer
from explorer import core
from explorer.core import public

PACKAGE = Path(explorer.__file__).parent
LAYERS = ["core", "studies", "files", "plots", "pages", "course", "dashboard", "commands", "cli", "__main__"]
CORE = [
    *["errors", "limits", "progress", "checks", "budget"],
    *["formulas", "quadrature", "functions", "data", "model", "discretise", "iterate", "diagnose", "solvers"],
    *["public", "__init__"],
]
PLOTTING = {"panel", "bokeh", "holoviews", "matplotlib", "plotly", "param", "pandas"}


def imports(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{file} has a relative import"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def sources(layer):
    files = [*(PACKAGE / layer).rglob("*.py"), *PACKAGE.glob(f"{layer}.py")]
    assert files
    return files


def test_every_module_is_in_a_layer():
    assert {file for layer in LAYERS for file in sources(layer)} == set(PACKAGE.rglob("*.py")) - {
        PACKAGE / "__init__.py"
    }


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_from_those_above_it(layer):
    allowed = ["__version__", *LAYERS[: LAYERS.index(layer) + 1]]
    wrong = [
        (file, name)
        for file in sources(layer)
        for name in imports(file)
        if name[0] == "explorer" and name[1] not in allowed
    ]
    assert wrong == []


def test_a_folder_of_the_core_imports_only_from_those_above_it():
    wrong = [
        (file, name)
        for file in sources("core")
        for name in imports(file)
        if name[:2] == ["explorer", "core"]
        and CORE.index(name[2]) > CORE.index(Path(file.relative_to(PACKAGE).parts[1]).stem)
        and file != PACKAGE / "core/__init__.py"
    ]
    assert wrong == []


def test_no_folder_is_crowded():
    counts = Counter(file.parent for file in PACKAGE.rglob("*.py") if file.name != "__init__.py")
    assert [folder for folder, count in counts.items() if count > 16] == []


def test_no_two_classes_share_a_name():
    names = Counter(
        node.name
        for file in PACKAGE.rglob("*.py")
        for node in ast.parse(file.read_text(encoding="utf-8")).body
        if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1] == []


def file_of(name):
    """The file that an import of this dotted name, of a module or of something in one, asks for."""
    path = PACKAGE.parent.joinpath(*name)
    return next((file for file in (path / "__init__.py", path.with_suffix(".py")) if file.is_file()), None) or file_of(
        name[:-1]
    )


def test_no_files_import_each_other_in_a_circle():
    """Imports inside functions, and those for type checking, count too."""
    needs = {
        file: {file_of(name) for name in imports(file) if name[0] == "explorer"} - {file}
        for file in PACKAGE.rglob("*.py")
    }
    assert len(list(graphlib.TopologicalSorter(needs).static_order())) == len(needs)  # a `CycleError` names the files


def test_the_core_needs_only_numpy_and_scipy_and_for_one_file_casadi():
    ipopt = PACKAGE / "core" / "solvers" / "control" / "ipopt.py"
    used = {name[0] for file in sources("core") if file != ipopt for name in imports(file)}
    assert used - sys.stdlib_module_names == {"explorer", "numpy", "scipy"}
    assert {name[0] for name in imports(ipopt)} - sys.stdlib_module_names == {"explorer", "numpy", "casadi"}


@pytest.mark.parametrize(
    "program",
    [
        "from explorer.core import *",
        "from explorer.cli import main\ntry: main(['--help'])\nexcept SystemExit: pass",
    ],
)
def test_the_core_and_the_help_load_no_plotting_library_and_no_casadi(program):
    output = subprocess.check_output([sys.executable, "-c", f"{program}\nimport sys; print(*sys.modules)"], text=True)
    assert (PLOTTING | {"casadi"}).isdisjoint(output.splitlines()[-1].split())


def test_a_public_name_loads_only_what_it_needs():
    program = "from explorer.core import gauss_rule\nimport sys; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert [name for name in modules if name.startswith(("explorer.core.solvers", "scipy"))] == []
    assert {name: getattr(core, name) for name in core.__all__} == {name: vars(public)[name] for name in public.__all__}
