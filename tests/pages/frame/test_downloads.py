"""Every file is what the page shows, in Chromium."""

import io

import numpy as np
import pytest

from explorer.core import integration_matrix
from tests.browsing import until


def matrix_of(reader):
    return np.load(io.BytesIO(reader.download("NPZ")[1]))["matrix"]


def test_a_file_arrives_each_time_and_for_the_values_on_screen(visit):
    reader = visit("page=matrix&n=6&alpha=0.5&order=2")
    matrix = integration_matrix(6, 0.5, order=2)
    assert until(lambda: reader.plotted("matrix", "entry"))["image"][0] == pytest.approx(matrix.ravel())
    reader.click("matrix", 1, 4)
    reader.see(f"Entry (4, 1) is this area: {matrix[4, 1]:.6g}")
    reader.point("matrix", 2, 5)
    reader.see(f"{matrix[5, 2]:.7g}")

    reader.press("Download")
    name, content = reader.download("NPZ")
    assert name == "integration-matrix-n6-alpha0.5-order2.npz"
    assert np.load(io.BytesIO(content))["matrix"] == pytest.approx(matrix, abs=1e-15)
    assert reader.download("weights CSV") == reader.download("weights CSV")

    for n in 7, 300:  # at 300 the LaTeX button goes out of use
        reader.field("n").fill(str(n))
        assert np.array_equal(matrix_of(reader), integration_matrix(n, 0.5, order=2))
    assert reader.page.locator("button", has_text="LaTeX").is_disabled()

    reader.field("n").fill("")
    reader.press("NPZ")
    reader.see("Nothing was saved. Degree n is empty. Type a whole number from 0 to 500.")
    reader.field("n").fill("3")
    reader.field("b").fill("2*(")
    reader.press("NPZ")
    until(reader.page.get_by_text("Nothing was saved").inner_text, lambda text: "out of date" in text)
    reader.field("b").fill("2")
    assert np.array_equal(matrix_of(reader), integration_matrix(3, 0.5, order=2, domain=(-1, 2)))

    reader.page.context.grant_permissions(["clipboard-read"])
    reader.press("Python")
    reader.press("Copy")
    reader.see("Copied")
    copied = reader.page.evaluate("navigator.clipboard.readText()")
    assert "gauss_rule(3, 0.5, domain=(-1.0, 2.0)" in copied
    assert copied == reader.page.locator("pre").inner_text() + "\n"
