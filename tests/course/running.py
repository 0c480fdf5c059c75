"""Running a lesson as a student would, in an IPython shell. It changes global state, so give it its own process.

A number in bold in a lesson's prose is a claim: one of the two code cells before it must have shown it. A worked
solution can instead print it. What the prose says that a slider would show is printed or asserted by code in the cell's
metadata, under `evidence`. The solution of a prediction has its `answer` there too.
"""

import gc
import html
import io
import re
import warnings
from contextlib import redirect_stdout
from dataclasses import dataclass, field

import holoviews as hv
import nbformat
import panel as pn
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from traitlets.config import Config

from explorer.course import check
from explorer.course.checking import Grade
from explorer.pages.frame.page import Page
from explorer.plots.answers.composable import DRAWN_FROM

NUMBER = r"-?\d+(?:\.\d+)?(?:e-?\d+)?"


@dataclass
class Report:
    shown: list = field(default_factory=list)  # the text of each code cell's output
    faults: list = field(default_factory=list)
    solved: list = field(default_factory=list)


def text_of(value, source):
    """What a reader sees of a cell's value. A page that shows an error, or lacks a part asked for, is a fault."""
    if isinstance(value, hv.core.Dimensioned):
        assert value in DRAWN_FROM, "the site would have no picture of this"
        return repr(hv.render(value))
    if not hasattr(value, "__panel__") and not isinstance(value, pn.viewable.Viewable):
        return "" if value is None else repr(value)
    view = value.__panel__() if hasattr(value, "__panel__") else value
    markup = " ".join(pane.object for pane in view.select(pn.pane.HTML) if pane.visible)
    if "notice problem" in markup:
        raise AssertionError(f"the page shows an error: {markup.split('notice problem')[1][:500]}")
    if not re.search("<h2", markup):
        raise AssertionError("the page shows no plot")
    classes = {name for part in view.select() for name in part.css_classes}
    for kind, names in re.findall(r"(control|plot)s=\[(\".*?)\]", source):
        if missing := [name for name in re.findall(r'"(.*?)"', names) if f"{kind}-{name}" not in classes]:
            raise AssertionError(f"the page has no {kind} {missing}")
    return html.unescape(re.sub(r"(\s*<[^>]*>\s*)+", " ", markup))


def printed(code, names):
    with redirect_stdout(io.StringIO()) as output:
        exec(code, names)
    return output.getvalue()


def said(page: Page):
    """For `evidence`: print a page's answer and cautions."""
    outcome = page.runner.current()
    print(outcome.answer, *outcome.notes)


def unsupported(prose, evidence):
    found = set(re.findall(NUMBER, evidence.replace("−", "-")))
    return [claim for claim in re.findall(rf"\*\*({NUMBER})\*\*", prose.replace("−", "-")) if claim not in found]


def run_cell(shell, source, report):
    with capture_output(display=False) as output, capture_output(stdout=False, stderr=False):
        result = shell.run_cell(source, store_history=True)
    if not result.success or output.stderr:
        report.faults.append(f"{source}\n{result.error_before_exec or result.error_in_exec!r}\n{output.stderr}")
    try:
        if not isinstance(result.result, Grade):
            report.shown.append(output.stdout + text_of(result.result, source))
    except AssertionError as fault:
        report.faults.append(f"{source}\n{fault}")
    if "Traceback" in output.stdout and result.success:  # a value that could not be displayed
        report.faults.append(output.stdout)
    if ": False" in output.stdout:  # lessons print their own comparisons, as in "Same as ours: True"
        report.faults.append(output.stdout)
    if isinstance(result.result, Grade) and result.result.status != "unattempted":
        report.faults.append(f"before any attempt: {result.result}")


def run_solution(cell, names, task, mistakes, report):
    """Put the solution, and each typical mistake in it, through the exercise's check. Return its output."""
    code = "\n".join(re.findall(r"```python\n(.*?)```", cell.source, re.DOTALL))
    scope = names | {"said": said}
    output = printed(f"{code}\n{cell.metadata.get('evidence', '')}", scope)
    if call := re.search(r'check\("(.*)", (\w+)\)', task):
        exercise, name = call.groups()
        if verdict := check(exercise, cell.metadata.get("answer", scope[name])):
            report.solved.append(exercise)
        else:
            report.faults.append(repr(verdict))
        for right, wrong, feedback in mistakes.get(exercise, ()):
            scope = dict(names)
            definitions = code.split("\n\n\n")[0]
            printed(definitions.replace(right, wrong), scope)
            verdict = check(exercise, scope[name])
            if right not in definitions or verdict.status != "wrong" or feedback not in verdict.message:
                report.faults.append(f"{wrong!r} for {right!r} should be told {feedback!r}, not {verdict}")
    return output


def run_lesson(path, mistakes):
    warnings.simplefilter("default")
    warnings.filterwarnings("ignore", category=DeprecationWarning, module="matplotlib")  # as 3.10 meets pyparsing 3.3
    shell = InteractiveShell.instance(config=Config({"HistoryManager": {"enabled": False}}))
    shell.reset()
    shell.displayhook.write_output_prompt = shell.displayhook.write_format_data = lambda *_: None  # see `text_of`
    report, task = Report(), ""
    for cell in nbformat.read(path, 4).cells:
        if cell.cell_type == "code":
            run_cell(shell, cell.source, report)
            task = cell.source if "check(" in cell.source else task
            continue
        evidence = "\n".join(report.shown[-2:])
        if "solution" in cell.metadata.get("tags", ()):
            report.shown.append(run_solution(cell, dict(shell.user_ns), task, mistakes, report))
            evidence, task = evidence + "\n" + report.shown[-1], ""
        else:
            evidence += printed(cell.metadata.get("evidence", ""), shell.user_ns | {"said": said})
        report.faults += [f"no cell shows {claim}: {cell.source[:80]}" for claim in unsupported(cell.source, evidence)]
    gc.freeze()  # or the collector would search this lesson's plots again and again during the next
    return report
