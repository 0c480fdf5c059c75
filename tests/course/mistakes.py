"""Typical mistakes, by exercise: a piece of the worked solution, what a student writes there, and the feedback due."""

MISTAKES = {
    "1.2": [
        ("p[point] = values[node]", "p[point] = np.nan", "divides by zero"),
        ("values[node]", "values[point]", "own index"),
        ("gaps == 0", "abs(gaps) < 1e-8", "exact hit"),
        ("terms.sum(axis=1)", "terms.sum()", "one sum for each point"),
        ("return p", "p", "return missing"),
    ],
    "1.3": [
        ("abs(lagrange(x, t))", "lagrange(x, t)", "absolute values"),
        ("axis=1", "axis=0", "Add over the nodes"),
        (".max()", "", "should be one number"),
    ],
    "2.2": [
        ("p + 0.5", "p", "You took α = p."),
        ("rule.weights", "rule.integration_weights", "plain integral"),
        ("f(rule.nodes)", "(f(rule.nodes) * (1 - rule.nodes**2) ** p)", "twice"),
        ("gauss_rule(n,", "gauss_rule(n + 1,", "may take 4 values"),
    ],
    "2.3": [(" / (G**2 @ w)", "", "not orthonormal"), ("w * f(x)", "f(x)", "Gauss weights")],
    "3.2": [
        ("- P @", "+ P @", "sign changes"),
        ("P @ g(x)", "g(x)", "under the integral"),
        ("P @ np.diag(c(x))", "np.diag(c(x)) @ P", "Multiply by c first"),
    ],
    "3.3": [
        ("rule.n + q", "rule.n + 1", "count the Legendre points"),
        (" / math.factorial(q - 1)", "", "Divide the kernel"),
        ("h * (v * kernel)", "(v * kernel)", "half-length"),
        ("np.array(rows)", "np.array(rows).T", "transpose"),
    ],
    "4.2": [
        ("max(abs(pole + root), abs(pole - root))", "abs(pole + root)", "inside the unit circle"),
        ("np.log10", "np.log", "base 10"),
        ("math.ceil", "int", "Round up"),
    ],
    "4.4": [
        ("carried + rule", "rule", "starts again"),
        ("carried += rule.integration_weights @ samples", "carried = parts[-1][-1]", "stops short"),
        ("carried +=", "carried =", "only the previous"),
    ],
}
