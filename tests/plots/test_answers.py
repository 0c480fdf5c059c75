import holoviews as hv
import numpy as np
import pytest

import explorer
from explorer.core import InputError, approximate, eigenvalues, gauss_rule, solve, solve_telegraph, table


def test_a_curve_holds_a_layer_and_composes():
    u = solve("1e-8*u'' + x*u' = 0", "u(-1) = 0, u(1) = 2", (-1, 1))
    curve = explorer.plot(u)
    x, y = curve.array().T
    assert np.array_equal(y, u(x))
    assert np.abs(np.diff(y)).max() < 0.1
    both = curve * explorer.plot("1 + sin(x)", (-3, 3), label="wave")
    figure = hv.render(both)
    assert [item.label.value for item in figure.legend[0].items] == ["u", "wave"]
    assert figure.x_range.start <= -3
    assert len({renderer.glyph.line_color for renderer in figure.renderers}) == 2
    assert isinstance(both + explorer.plot(u.derivative()), hv.Layout)


def test_each_kind_of_answer_is_drawn():
    string = {"b1": 0, "b2": 0, "f": 0, "u0": "sin(pi x)", "v0": 0, "left": 0, "right": 0, "time": 2}
    heat = solve("u_t = u_xx", ["u(x,0) = sin(pi*x)", "u(0,t) = 0", "u(1,t) = 0"], {"x": (0, 1), "t": (0, 0.1)})
    kinds = [
        (eigenvalues("-u'' = lambda*u", "u(0) = 0, u(pi) = 0", (0, np.pi), count=3), 3),
        (solve(["u' = v", "v' = -u"], "u(0) = 0, v(0) = 1", (0, 5)), 2),
        ([approximate("exp(i*x)", (0, 5)), approximate("exp(-(x - 116)^2)", (0, "inf"))], 3),
        (gauss_rule(8, 0.5), 1),
        (solve_telegraph(**string), 1),
        (heat, 1),
        (heat.evaluate("u_x^2"), 1),
        (heat.evaluate("u_x(0, t)"), 1),
    ]
    for answer, count in kinds:
        assert len(hv.render(explorer.plot(answer)).renderers) == count
    image = explorer.plot(heat)
    x, t, u = image.array().T
    assert np.abs(u - np.sin(np.pi * x) * np.exp(-(np.pi**2) * t)).max() < 1e-9
    assert explorer.plot(heat, {"x": (0, 0.5)}).array()[:, 0].max() < 0.5


def test_the_modes_of_a_drum_stand_side_by_side():
    square = {"x": (0, np.pi), "y": (0, np.pi)}
    drum = eigenvalues("-laplacian(u) = lambda*u", "u = 0 on boundary", square, count=2)
    assert [image.opts.get().kwargs["title"] for image in explorer.plot(drum)] == ["λ = 2", "λ = 5"]
    x, y, z = explorer.plot("x*y", square).array().T
    assert np.abs(z - x * y).max() < 1e-9


@pytest.mark.parametrize("answer", ["sin(x)", None, []])
def test_what_cannot_be_drawn_is_refused(answer):
    with pytest.raises(InputError, match="with a domain"):
        explorer.plot(answer)


def test_a_table_without_headings_is_drawn_against_x():
    assert explorer.plot(table([0, 1, 2], [1, 3, 2])).kdims[0].name == "x"
