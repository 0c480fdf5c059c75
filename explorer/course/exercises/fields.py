"""The exercises on heat, Burgers' equation, Poisson's equation and the drum."""

import numpy as np
from scipy.linalg import solve_sylvester
from scipy.optimize import brentq

from explorer.core.quadrature.rules import gauss_rule
from explorer.course.exercises.equations import slopes
from explorer.course.feedback import Attempt, Judge, expect, require, shape_of


def amplification(attempt: Attempt) -> str:
    """Collocation gives Padé's approximants to exp(z)."""
    cases = {
        "two Radau nodes": (1, "right", lambda z: (1 + z / 3) / (1 - 2 * z / 3 + z**2 / 6)),
        "two Gauss nodes": (1, None, lambda z: (1 + z / 2 + z**2 / 12) / (1 - z / 2 + z**2 / 12)),
    }
    for name, (n, ends, R) in cases.items():
        for z in -3.0, -40.0:
            time = gauss_rule(n, 0.5, domain=(0, 1), ends=ends)
            last = np.linalg.solve(np.eye(n + 1) - z * time.integration_matrix(), np.ones(n + 1))[-1]
            mistakes = {
                "That is the value at the last node, which is the end of the step only for Radau's nodes.": last,
                "That is the change over the step. Add the old value, 1.": R(z) - 1,
                "The sum over the nodes needs the factor z, since F(U) = λU.": 1 + (R(z) - 1) / z,
                "The values at the nodes solve U = 1 + zPU. Mind the sign as you move zPU across.": 2 - R(-z),
            }
            hint = "First find the values U at the nodes, from u = 1. Then integrate λU over the whole step."
            expect(attempt(time, z), R(z), f"For {name} and z = {z:g}", hint, mistakes)
    return "Compare Gauss's nodes with Radau's at z = −1e6."


def rate_jacobian(attempt: Attempt) -> str:
    random, nu = np.random.default_rng(11), 0.3
    u, (D, A) = random.uniform(0.5, 1, 4), random.normal(size=(2, 4, 4))

    truth = slopes(lambda v: nu * (1 + v**2) * (A @ v) - v * (D @ v), u)
    frozen = slopes(lambda v: nu * (1 + u**2) * (A @ v) - v * (D @ v), u)
    mistakes = {
        "The viscosity depends on u too. The product rule gives one more term, on the diagonal.": frozen,
        "The factor 1 + u² scales the rows of A, not its columns.": truth + nu * A * (u**2 - u[:, None] ** 2),
        "The term u uₓ holds u twice, so it gives two terms.": truth + np.diag(D @ u),
    }
    hint = "Differentiate row j with respect to uᵢ, once for each of the four places where u appears."
    expect(attempt(u.copy(), D.copy(), A.copy(), nu), truth, "For four nodes", hint, mistakes, tol=1e-6)
    return "With this and the new rate, march solves the new equation."


def middle(attempt: Attempt) -> str:
    def temperature(b: float, t: float, x: float = 0.5) -> float:
        """The steady line, less the modes sin kx with k cos k + b sin k = 0."""
        brackets = np.pi * (np.arange(30)[:, None] + [0.49, 1])
        k = np.array([brentq(lambda k: k * np.cos(k) + b * np.sin(k), *ends) for ends in brackets])
        modes = np.sin(k * x) * np.exp(-(k**2) * t) / (k / 2 - np.sin(2 * k) / 4)
        return float(1 - b * x / (1 + b) - modes.sum())

    b, t = 0.5, 0.4
    mistakes = {
        "That steak is insulated on top. The flow there is b u.": temperature(0, t),
        "That is the temperature at the top. The middle is x = ½.": temperature(b, t, 1),
    }
    hint = "The flow out of the top is −uₓ(1, t). Mind its sign, and the order of the arguments: x, then t."
    expect(attempt(b, t), temperature(b, t), f"For b = {b:g} and t = {t:g}", hint, mistakes, tol=1e-5)
    return "It agrees with the Fourier series, whose frequencies a root finder had to supply."


def screened(attempt: Attempt) -> str:
    random = np.random.default_rng(12)
    Bx, By = (-np.diag(np.arange(1.0, n + 1)) + 0.2 * random.normal(size=(n, n)) for n in (4, 5))
    F = random.normal(size=(4, 5))

    def solution(c: float, By: np.ndarray = By) -> np.ndarray:
        return solve_sylvester(np.linalg.inv(Bx) - c * np.eye(4), np.linalg.inv(By).T, F)

    hint = "Rows belong to x and columns to y. In y, both V and its inverse act from the right, transposed."
    mistakes = {"A matrix that acts in y stands on the right, transposed.": solution(0, By.T)}
    expect(attempt(Bx.copy(), By.copy(), F.copy(), 0.0), solution(0), "With c = 0", hint, mistakes, tol=1e-8)
    hint = "It is right for c = 0. On a mode the second derivative is 1/μ: write the equation for one mode."
    mistakes = {"The term is −c u: its sign is wrong.": solution(-3), "c has no effect.": solution(0)}
    expect(attempt(Bx.copy(), By.copy(), F.copy(), 3.0), solution(3), "With c = 3", hint, mistakes, tol=1e-8)
    return "An implicit step of the heat equation on a rectangle is just this problem."


def drum(attempt: Attempt) -> str:
    def tones(a: float, b: float, count: int, most: int = 10) -> np.ndarray:
        k = np.pi * np.arange(1, most + 1)
        return np.sort(np.add.outer((k / a) ** 2, (k / b) ** 2), axis=None)[:count]

    for a, b, count in (1.0, 1.0, 6), (2.0, 1.0, 6), (1.0, 8.0, 10):
        case, result = f"For {a:g} × {b:g} and count = {count}", attempt(a, b, count)
        require(shape_of(result) != (count, count), f"{case}, the result is a matrix. Flatten it before you sort.")
        mistakes = {
            "A tone that two modes share counts twice.": np.unique(tones(a, b, 50).round(9))[:count],
            "B integrates twice, so it grows with the square of the length.": tones(a**0.5, b**0.5, count),
            "A larger drum has lower tones: B grows, and λ is −1/μ.": tones(1 / a, 1 / b, count),
            "Those are the frequencies. Return λ, their squares.": np.sqrt(tones(a, b, count)),
        }
        hint = "Add every rate in x to every rate in y. On a long drum, many of the lowest modes vary along it."
        expect(result, tones(a, b, count), case, hint, mistakes, tol=1e-7)
    return "Of all rectangles of one area, the square has the deepest tone. Try it."


def stiffness(attempt: Attempt) -> str:
    a, b, k = 2.0, 1.0, np.arange(1, 200, 2)
    truth = a * b**3 / 3 * (1 - 192 / np.pi**5 * b / a * np.sum(np.tanh(k * np.pi * a / (2 * b)) / k**5))
    mistakes = {
        "It is half of J. There is a 2 in the equation, and another before the integral.": truth / 2,
        "It is a quarter of J. There is a 2 in the equation, and another before the integral.": truth / 4,
    }
    hint = "The domain is a dict with an interval for each of x and y."
    expect(attempt(a, b), truth, f"For {a:g} × {b:g}", hint, mistakes, tol=1e-6)
    return "It agrees with Saint-Venant's series."


JUDGES: dict[str, Judge] = {
    "11.2": amplification,
    "11.3": rate_jacobian,
    "11.5": middle,
    "12.1": screened,
    "12.3": drum,
    "12.5": stiffness,
}
