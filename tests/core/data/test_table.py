import io

import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import CubicSpline, PchipInterpolator

from explorer.core import AccuracyWarning, InputError, solve, table

X, Y = [0.5, 300, 1200.25, 1500], [-1.5, 14.9, 28, 1031.7]
CLEAN = "T,k\n0.5,-1.5\n300,14.9\n1200.25,28\n1500,1031.7\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace("\n", "\r").replace("T", "T (°C)").encode("cp1252"),
        CLEAN.replace(",", "   ").replace("-", "−"),
        CLEAN.replace(",", ", ").replace("\n", ",,\n,,,\n"),
        GERMAN,
        GERMAN.replace(";", " "),
        GERMAN.replace("1200,", "1.200,").replace("1031", "1\u00a0031"),
        'T,k\n"0,5","-1,5"\n300,"14,9"\n"1200,25",28\n1500,"1031,7"\n',
        CLEAN.replace("1200.25", '"1,200.25"').replace("1500", '"1,500"'),
        "Steel, sample 3\n\n" + CLEAN + "\nSource: a handbook\n",
        "sep=;\n" + GERMAN.replace("T;k\n", "T;k\nK;W/(m K)\n"),
        "note,,T,k\nb,,1500,1031.7\na,,300,14.9\n# checked twice\n,,0.5,-1.5\nc,,1200.25,28\nb,,1500,1031.7",
    ],
)
def test_a_spreadsheets_file_gives_the_clean_rows(content, tmp_path):
    (file := tmp_path / "k.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    k = table(file)
    assert (k.x.tolist(), k.y.tolist(), k.variable, k.name) == (X, Y, "T", "k")


def test_every_source_gives_the_same_rows():
    frame = pd.DataFrame({"T": X, "k": Y})
    wide = frame.assign(c=1).to_csv()
    others = table(wide, columns=("T", "k")), table(wide, columns=[1, 2]), table(io.StringIO(CLEAN))
    for k in table(X[::-1], Y[::-1]), table(np.column_stack([X, Y])), table(frame), table(CLEAN), *others:
        assert (k.x.tolist(), k.y.tolist()) == (X, Y)
    assert table("1;1,234\n2;5", decimal=",").y[0] == 1.234 and table("1;1,234\n2;5", decimal=".").y[0] == 1234


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (CLEAN.replace("14.9", "#N/A"), "Line 3: “#N/A” is not a number"),
        (CLEAN.replace("14.9", ""), "Line 3 has nothing in column 2"),
        (CLEAN.replace("-1.5", "-1.S"), "Line 2: “-1.S”"),
        (CLEAN + "Total,1073.1\n", "Line 6: “Total”"),
        (CLEAN + "300,15\n", "two values at 300: 14.9 and 15"),
        (CLEAN.replace("14.9", "14,9"), "Line 3 has more numbers"),
        (GERMAN.replace("14,9", "14.9"), "Line 3: “14.9” is not a number with the decimal mark “,”"),
        ("x;y\n1;1,234\n2;5\n", "Line 2: 1,234 may be 1234 or 1.234"),
        ("x;y\n1.000;1\n2.000;5\n", "1.000 may be 1000 or 1.000"),
        ("a,b,c\n1,2,3\n4,5,6\n", r"3 columns of numbers \(a, b, c\)"),
        ("x,y\n1,2\n", "at least two rows"),
        ("x,y\n1,1e999\n2,3\n", "below 1e100"),
        ("\n", "No line holds two numbers"),
        (b"PK\x03\x04", "Save the sheet as CSV"),
        ("no-such-file.csv", "Cannot read no-such-file.csv"),
        ([1, 2, 3], "rows of two numbers"),
    ],
)
def test_a_fault_is_named(source, words):
    with pytest.raises(InputError, match=words):
        table(source)


@pytest.mark.parametrize("rows", [2, 3, 40])
def test_the_interpolations_are_those_named(rows):
    rng = np.random.default_rng(rows)
    x, y = 1e6 + np.cumsum(rng.uniform(0.1, 1, rows)), rng.normal(size=rows).round()
    at = np.linspace(x[0], x[-1], 301)
    truths = {"monotone": PchipInterpolator(x, y)(at), "spline": CubicSpline(x, y)(at), "linear": np.interp(at, x, y)}
    for name, truth in truths.items():
        assert table(x, y, interpolation=name)(at) == pytest.approx(truth, abs=1e-12)
    assert table(x, y, outside="hold")([-np.inf, 0, 1e9]) == pytest.approx(y[[0, 0, -1]], abs=1e-13)
    with pytest.raises(InputError, match="in the domain"):
        table(x, y)(0)


def test_a_hundred_thousand_rows():
    x = np.linspace(0, 1, 100_000)
    smooth, step = table(x, np.sin(7 * x)), table(x, 1.0 * (x > 0.3))
    u = solve("u'' = q", ["u(0) = 0", "u(1) = 0"], (0, 1), parameters={"q": smooth})
    assert smooth.misfit < 1e-11 and u(0.5) == pytest.approx((np.sin(7) / 2 - np.sin(3.5)) / 49, abs=1e-13)
    assert step.misfit == 0 and len(step.breaks) < 10 and step.integral() == pytest.approx(0.7, abs=1e-5)


def test_a_long_rough_table_says_that_it_was_fitted():
    x = np.linspace(0, 1, 5000)
    y = x + 0.01 * np.random.default_rng(0).normal(size=x.size)
    with pytest.warns(AccuracyWarning, match="fitted by least squares"):
        noisy = table(x, y)
    assert noisy.misfit == pytest.approx(np.abs(noisy(x) - y).max())
    assert noisy.integral() == pytest.approx(np.trapezoid(y, x), abs=1e-6)
