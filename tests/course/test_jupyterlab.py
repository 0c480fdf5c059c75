from tests.browsing import until
from tests.course.lab import Student, jupyterlab


def test_a_page_in_the_first_lesson_follows_its_slider_with_no_internet(chromium, tmp_path):
    with jupyterlab(tmp_path) as lab:
        student = Student(chromium, lab.url).open("01-interpolation.ipynb")
        student.run("setup()")
        student.run("Accuracy(")
        student.see("with 11 nodes")
        assert len(until(lambda: student.plotted("nodes", "barycentric"))["x"]) == 11

        student.slide("n")
        student.see("with 12 nodes")
        until(lambda: len(student.plotted("nodes", "barycentric")["x"]) == 12)

        student.type("f", "sqrt(2 + x)")  # both MathJax must work: the page's, and JupyterLab's for the prose
        student.page.locator(".jp-OutputArea [data-mml-node=msqrt]").wait_for()
        student.page.locator(".jp-RenderedMarkdown mjx-container").first.wait_for(state="attached")
        student.close()
    assert student.faults == []
    assert lab.process.returncode == 0
