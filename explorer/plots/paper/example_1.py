"""Figure 7: the errors and the condition numbers of Example 1."""

import numpy as np

from explorer.plots import style
from explorer.plots.charts import Chart, Dots, Guides, Layer, Line, Plot
from explorer.plots.paper.exhibit import MACHINE, Claim, Exhibit, error_verdict, scientific, signed, spread, verdict
from explorer.plots.paper.layers import both_forms, error_axis
from explorer.studies.paper import printed
from explorer.studies.paper.example_1 import Example1


def _error_claim(quantity: str, said: tuple[float, float], error: float, alpha: float) -> Claim:
    both = [f"{scientific(size)} at α = {signed(where)}" for size, where in (said, (error, alpha))]
    return Claim(quantity, both[0], both[1], error_verdict(said[0], error))


class Figure7(Exhibit):
    formulas = (r"y' - y - \int_0^1 e^{sx}\, y(s)\,ds = \frac{1 - e^{x+1}}{x + 1}", "y(0) = 1", r"y_\text{exact} = e^x")
    remark = "Rounding is a large part of each error, so its digits and the best α differ between machines."

    def caption(self, result: Example1) -> str:
        return f"Example 1, an integro-differential equation, n = {result.n}, m = {result.m}"

    def answer(self, result: Example1) -> str:
        conditions = spread(result.conditions, lambda value: style.number(value, 4))
        said = " to ".join(map(str, printed.EXAMPLE_1_CONDITION))
        worst = style.number(result.errors["barycentric"].max())
        return f"The condition number is {conditions} (printed: {said}), and the barycentric error at most {worst}."

    def charts(self, result: Example1) -> dict[str, Plot]:
        worst = printed.EXAMPLE_1_WORST
        said = {"basis": [worst["basis"]], "barycentric": [printed.EXAMPLE_1_BEST, worst["barycentric"]]}
        errors = both_forms(result.alphas, result.errors["basis"], result.errors["barycentric"], joined=True)
        for form, points in said.items():
            sizes, alphas = np.transpose(points)
            errors.append(Dots(alphas, sizes, f"{form}, printed", style.METHOD[form], marker="x", size=10))
        conditions: list[Layer] = [
            Guides(printed.EXAMPLE_1_CONDITION, "printed bounds", axis="y"),
            Line(result.alphas, result.conditions, "barycentric system", style.METHOD["barycentric"], marker="circle"),
        ]
        steep = bool(result.conditions.max() > 1000)
        return {
            "errors": error_axis(Chart("Largest error at the nodes", "α", "absolute error", errors), result.rounding),
            "conditions": Chart(
                "Conditioning of the linear system", "α", "condition number κ₂", conditions, logy=steep
            ),
        }

    def claims(self, result: Example1) -> list[Claim]:
        claims = []
        extremes = result.conditions.min(), result.conditions.max()
        for which, said, ours in zip(("Least", "Largest"), printed.EXAMPLE_1_CONDITION, extremes, strict=True):
            holds = abs(ours - said) <= 0.005
            claims.append(Claim(f"{which} condition number", str(said), style.number(ours, 4), verdict(holds)))
        for quantity, form, pick, extreme in (
            ("Best error, barycentric", "barycentric", np.argmin, printed.EXAMPLE_1_BEST),
            ("Worst error, barycentric", "barycentric", np.argmax, printed.EXAMPLE_1_WORST["barycentric"]),
            ("Worst error, basis", "basis", np.argmax, printed.EXAMPLE_1_WORST["basis"]),
        ):
            k = int(pick(result.errors[form]))
            claims.append(_error_claim(quantity, extreme, result.errors[form][k], result.alphas[k]))
        seconds = f"{printed.EXAMPLE_1_SECONDS} s", f"{style.number(result.seconds)} s"
        return [*claims, Claim("Time for one solution", *seconds, MACHINE)]
