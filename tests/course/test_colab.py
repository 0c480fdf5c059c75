"""Panel takes a kernel for Colab's if `google.colab` is imported. Colab's own page is not tried here."""

import json

from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook

CELLS = [
    "import sys, types\nfor name in 'google.colab', 'jupyter_bokeh': sys.modules[name] = types.ModuleType(name)",
    "from explorer.course import *\nsetup()",
    "explore(lambda n=2: plot('Dots', dots(range(n), 0)), n=(1, 9))",
    "import explorer\nexplorer.plot('sin(x)', (0, 1))",
    "surface('Plane', [0, 1], [0, 1], [[0, 1], [1, 2]])",
]


def test_on_colab_each_output_links_to_the_libraries_and_does_not_hold_them(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    notebook = NotebookClient(new_notebook(cells=list(map(new_code_cell, CELLS)))).execute()
    for cell in notebook.cells[2:]:
        sent = json.dumps(cell.outputs)
        assert "https://cdn.bokeh.org/bokeh/release/bokeh-" in sent and len(sent) < 500_000
