"""The shell and the first three pages, in Chromium."""

from urllib.parse import urlencode

import pytest

from explorer.core import gauss_rule
from tests.browsing import until

MARKUP = "<img src=x onerror='window.ran=1'>"


def plots_nodes(visitor, n, alpha):
    nodes = gauss_rule(n, alpha).nodes
    return until(
        lambda: visitor.plotted("nodes", "barycentric"), lambda seen: seen and seen["x"] == pytest.approx(nodes)
    )


def test_a_student_explores_accuracy(visit):
    student = visit()
    plots_nodes(student, 12, 0)
    student.slide("n")
    student.slide("alpha")
    assert max(plots_nodes(student, 13, 0.05)["value"]) < 1e-8

    student.type("f", "1/(2+x")
    student.see("out of date")
    assert "never closed" in student.control("f").inner_text() + student.control("f").locator("p").inner_text()
    plots_nodes(student, 13, 0.05)
    student.type("f", "1/x")
    student.see("x = 0")
    student.type("n", 501)
    student.see("from 0 to 500")

    student.type("n", 30)
    student.type("f", "|x|+1")
    assert max(plots_nodes(student, 30, 0.05)["value"]) > 1e-5
    answer = until(student.answer, lambda text: "31 nodes" in text)
    until(student.address, lambda fields: fields["f"] == "|x|+1")
    student.go("accuracy")  # the open page's own link leaves the address whole
    student.page.reload()
    plots_nodes(student.settled(), 30, 0.05)
    assert student.answer() == answer

    student.choose("example", "Oscillating")
    until(student.address, lambda fields: fields["f"] == "sin(20x)")
    student.press("Explain")
    student.see("adaptive Gauss–Legendre sum")
    student.press("Python")
    student.see("gauss_rule(30, 0.05")
    student.press("Download")
    assert student.download("Figure PDF")[1].startswith(b"%PDF")

    student.go("conditioning")
    student.see("At n = 30 the condition number is 1.4")
    first, second = (student.page.locator(f".plot-{name}").bounding_box() for name in ("condition", "error"))
    assert first["y"] == second["y"]
    student.page.go_back()
    plots_nodes(student, 30, 0.05)


def test_back_loses_nothing_that_was_typed(visit):
    student = visit("n=5")
    student.field("f").fill("sin(x")
    student.field("n").fill("9")
    student.go("matrix")
    student.see("It is 10 × 10")
    student.field("order").fill("2")  # the browser's own button takes no focus from the box
    student.page.go_back()
    student.see("never closed")
    assert (student.field("f").input_value(), student.field("n").input_value()) == ("sin(x", "9")
    student.page.go_forward()
    student.see("The matrix of order 2")


def test_a_phone_shows_inputs_with_the_result_and_markup_stays_text(visit):
    visitor = visit(urlencode({"n": "²", "alpha": 1, "f": MARKUP, MARKUP: 1}), width=390, height=844)
    visitor.see(MARKUP)
    assert visitor.field("f").input_value() == MARKUP
    assert visitor.control("alpha").locator("input[type=range]").get_attribute("aria-valuetext") == "1"
    visitor.type("f", "x^3")
    plots_nodes(visitor, 12, 1)
    visitor.page.locator(".caution").first.wait_for(state="hidden")
    assert visitor.page.locator("img[src=x]").count() == 0
    assert visitor.page.evaluate("window.ran") is None

    plot, first, last = (
        part.bounding_box() for part in (visitor.page.locator("canvas").first, *map(visitor.control, ("example", "n")))
    )
    assert 0 <= plot["x"] < plot["x"] + 300 < plot["x"] + plot["width"] <= 390
    assert plot["y"] + plot["height"] <= first["y"] < last["y"] + last["height"] <= 844
    visitor.page.get_by_label("Close drawer").click()
    visitor.control("n").wait_for(state="hidden")
