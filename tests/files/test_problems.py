import random
from contextlib import suppress
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pytest

from explorer.core import limits
from explorer.core.errors import InputError
from explorer.files.problems import parse_problem, problem_bytes, read_problem, write_problem
from explorer.studies.problem import Problem

FIXTURE = Path(__file__).parents[1] / "fixtures" / "problem-format-1.toml"
CLEAN = """format = 1
title = "Café"
equation = "eps*u'' - u = -1"
conditions = ["u(-1) = 0", "u'(1) = 0"]
domain = [-1, 1]
tol = 1e-10

[parameters]
eps = 1e-2
"""


def meaning(content):
    problem = parse_problem(content.encode() if isinstance(content, str) else content)
    return problem.title, problem.system(), problem.interval, problem.tol


def test_the_first_format_still_opens_and_solves():
    problem = read_problem(FIXTURE)
    given = [field.name for field in fields(problem) if getattr(problem, field.name) != field.default]
    assert given == [field.name for field in fields(problem)][:15]  # every key that the format began with
    assert (problem.values, problem.interval) == ({"eps": 0.5, "L": 2 * np.pi}, (0, 2 * np.pi))
    values = problem.solve().values
    np.testing.assert_allclose(values, [1 / 8, 4 / 8, 9 / 8], rtol=1e-10)
    np.testing.assert_allclose(problem.exact_eigenvalues(values), [1 / 8, 4 / 8, 9 / 8], rtol=1e-15)


def test_a_file_with_a_sweep_and_a_table():
    problem = read_problem(FIXTURE.with_name("problem-sweep-table.toml"))
    assert problem.solve().table["y(2)"] == pytest.approx([0.75, 7.5, 75, 1.75, 8.5, 76])
    assert parse_problem(problem_bytes(problem)) == problem


def test_a_file_with_a_constant_an_event_and_a_complex_parameter():
    problem = read_problem(FIXTURE.with_name("problem-find-until.toml"))
    solution = problem.solve()
    assert solution.constants == pytest.approx({"k": -1 + 3j})
    assert solution.domain == pytest.approx((0, np.log(2)))
    assert parse_problem(problem_bytes(problem)) == problem


@pytest.mark.parametrize(
    "content",
    [
        *[CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")],
        *[CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "  # it's “so”\n")],
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace("-", "−"),
        CLEAN.replace("-", "–").encode("cp1252"),
        CLEAN.replace("'", "’"),
        CLEAN.replace("''", "″").replace("'", "′"),
        CLEAN.replace(' "', " “").replace('["', "[“").replace('"', "”").replace("'", "’"),
        CLEAN.replace(' "', " ‘").replace('["', "[‘").replace('"', "’").replace("'", "’"),
        CLEAN.replace('"', "'"),
        CLEAN.replace(" ", "\u00a0"),
        CLEAN.replace("format", "FORMAT").replace("equation", "Equation").replace("[param", "[Param"),
        CLEAN.replace("= 1\n", '= "1"\n').replace("1e-10", '"1e-10"').replace("1e-2", '" 0.01"'),
        CLEAN.replace("[-1, 1]", '["−1", "1.0"]'),
        CLEAN.replace("[-1, 1]", '"[-1, 1]"'),
        CLEAN.replace('["u(-1) = 0", "u\'(1) = 0"]', '"u(-1) = 0, u\'(1) = 0"'),
        CLEAN.replace("[parameters]\neps = 1e-2", "parameters = {eps = 0.01}"),
        CLEAN.replace("eps*", r"\epsilon \cdot "),
        CLEAN + "\x1a",
        f"```toml\n{CLEAN}```",
    ],
    ids=lambda content: "",
)
def test_a_file_as_people_save_it_means_the_same(content):
    assert meaning(content) == meaning(CLEAN)


@pytest.mark.parametrize(
    ("typed", "read"),
    [
        (r"u' = \frac{1}{2}\tan(u)", "u' = (1/2)*tan(u)"),
        (r"\nu u' = 1", "nu*u' = 1"),
        (r"u' = \\frac{u}{2}", "u' = u/2"),
        (r"v' = 1\nu' = v", "v' = 1"),
    ],
)
def test_backslashes_of_latex_are_not_taken_for_escapes(typed, read):
    problem = parse_problem(f'format = 1\nequation = "{typed}"\ndomain = [0, 1]\n[parameters]\nν = 1'.encode())
    assert problem.system().equations[0].text == read


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 2\nnew_key = 1", "Line 1: .*Upgrade"),
        ("format = 1", "format = 0", "Line 1: format must be 1"),
        ("format = 1", "", "no format"),
        ("conditions", "conditons", "Line 4: .*Did you mean conditions"),
        ("domain", "interval", "Line 5: .*Did you mean domain"),
        ("[parameters]", "[paramters]", "Line 8: .*Did you mean parameters"),
        ("[parameters]", "", r"Line 9: .*under \[parameters\]"),
        ("eps = 1e-2", "eps = 1e-2\nn = 20", "Line 10: .*move it above"),
        ("tol = 1e-10", "tol = 1e-10\nTol = 1e-3", "Line 7: tol is given twice"),
        ("tol = 1e-10", "tol = 1e-10\ntol = 1e-3", "Line 7.*given twice"),
        ("1e-2", "0,01", "Line 9.*write 0.01"),
        ("1e-2", '"0,01"', "Line 9: .*0.01 or"),
        ("1e-2", "nan", "Line 9: .*finite"),
        ("[-1, 1]", "[-1, 1,5]", "Line 5: domain must be two ends"),
        ("[-1, 1]", "[1, -1]", "Line 5: .*a < b"),
        ("[-1, 1]", "[0, 2*pi]", 'Line 5.*"2\\*pi"'),
        ("[-1, 1]", "[inf, 0]", "Line 5: .*a < b"),
        ("[-1, 1]", '[0, "2∞"]', "Line 5: .*cannot be infinite"),
        ("= -1", "= 1/2x", "Line 3: .*could mean"),
        ("\"eps*u'' - u = -1\"", "u' = u", "Line 3: .*quotation marks"),
        ('"Café"', "2024-01-01", "Line 2: title must be text"),
        ("tol = 1e-10", "n = 2.5", "Line 6: n must be a whole number"),
        ("tol = 1e-10", 'exact = "sinn(x)"', "Line 6: .*Did you mean sin"),
    ],
)
def test_a_fault_is_given_its_line_and_cause(old, new, message):
    with pytest.raises(InputError, match=message):
        parse_problem(CLEAN.replace(old, new).encode())


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
        b"#" * (limits.PROBLEM_FILE_BYTES + 1),
        b"a = " + b"[" * 5000,
        b"a" + b".a" * 400_000 + b" = 1",
        b"format = " + b"9" * 10_000,
        b'a = "' * 200_000,
        b"'a'=" * 200_000,
        b'"""\\' * 200_000,
    ],
    ids=lambda content: repr(content[:8]),
)
def test_other_content_is_refused(content):
    with pytest.raises(InputError):
        parse_problem(content)


def test_a_missing_file_or_a_folder_is_named(tmp_path):
    for path in (tmp_path / "none.toml", tmp_path):
        with pytest.raises(InputError, match="Cannot read"):
            read_problem(path)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"title": "A \"quote\", \\nu, # and '''", "note": '“Two”\n\nlines, − and """ \t\x01 \\'},
        {"near": 1.5 - 2j, "alpha": 0.1 + 0.2, "domain": (5e-324, 1 / 3)},
        {
            "equation": r"-\frac{w''}{2} = \lambda w \times 2" + "\n + w",
            "conditions": (),
            "parameters": {"L": 1, "eps": 2, "ω₀": 1},
        },
        {"equation": ["w' = v", 'v" = w'], "unknowns": None, "exact": {"v": 1}, "guess": [0, "r"]},
    ],
)
def test_a_round_trip_loses_nothing(tmp_path, changes):
    problem = replace(read_problem(FIXTURE), **changes)
    write_problem(tmp_path / "p.toml", problem)
    assert read_problem(tmp_path / "p.toml") == problem


def test_defaults_are_left_out():
    assert b"tol" not in problem_bytes(Problem("u' = u", "u(0) = 1", (0, 1)))


def test_fuzzed_files_give_a_problem_or_an_input_error():
    rng, clean, accepted = random.Random(4), FIXTURE.read_bytes(), []
    pieces = [piece.encode() for piece in [*"\"'“”[]{}=,.#\n\\−1e \0", "true", '"""', "[[n]]\n", "{a=[1]}", "1e999"]]
    for _ in range(500):
        i = rng.randrange(len(clean))
        with suppress(InputError):
            accepted.append(parse_problem(clean[:i] + rng.choice([*pieces, b"\xff"]) + clean[i + rng.randrange(4) :]))
    assert len(accepted) > 60
    assert all(parse_problem(problem_bytes(problem)) == problem for problem in accepted)


@pytest.mark.parametrize("key", [field.name for field in fields(Problem)] + ["format"])
def test_any_type_of_value_gives_a_problem_or_an_input_error(key):
    table = {"format": "1", "equation": '"u\' = u"', "domain": "[0, 1]"}
    for value in ("true", "-1", "nan", '""', "[]", "[[1], [2]]", "{}", "{u = {a = 1}}", "[{a = 1}]", "12:00:00"):
        with suppress(InputError):
            content = "\n".join(f"{name} = {text}" for name, text in (table | {key: value}).items())
            assert hash(parse_problem(content.encode()))
