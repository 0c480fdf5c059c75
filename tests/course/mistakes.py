"""Typical mistakes, by exercise: a piece of the worked solution, what a student writes there, and the feedback due."""

MISTAKES = {
    "0.3": [
        ("sin(u)", "u", "small swings"),
        ("return u(10)", "return u", "Return its value"),
        ("u'(0) = 0", "u'(0) = 1", "From rest"),
    ],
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
    "5.2": [
        ("abs(1 + s", "(1 + s", "absolute values"),
        ("(n + 1) / 2))", "(n + 1) / 2) + 1)", "one Legendre point too many"),
        ("x[:, None]", "x", "an axis each"),
    ],
    "5.4": [
        ("top[:missing]", "top", "there twice"),
        ("[::-1, ::-1]", "[::-1]", "columns must be reversed"),
        ("[::-1, ::-1]", "[:, ::-1]", "reverse order"),
        ("total - top", "top", "Subtract it from the total"),
    ],
    "6.2": [
        ("min(zeros, key=abs)", "max(zeros)", "nearer to 0"),
        ("min(zeros, key=abs)", "round(min(zeros, key=abs), 2)", "Refine it"),
        ("alphas[abs(values).argmin()]", "0", "no zero here"),
    ],
    "6.3": [
        ("axis=1", "axis=0", "down the columns"),
        ("f(matrix.nodes)", "f(matrix.nodes[0])", "its own nodes"),
        ("* f(matrix.nodes)).sum(axis=1)", "@ f(matrix.nodes).T)", "is a matrix"),
    ],
    "7.2": [
        ("return psi + B @ phi", "return phi", "That is φ"),
        ("return psi + B @ phi", "return B @ phi", "Add the line"),
        ("f(x) + psi", "f(x)", "right side"),
        ("rule.integration_matrix(order=2) - np.outer(x, rule.integration_weights)", "twice(rule)", "first integral"),
    ],
    "7.3": [
        (" - np.outer(B @ u**5, p) / c", "", "depends on u too"),
        ("B @ np.diag(5 * u**4)", "np.diag(5 * u**4) @ B", "columns of B"),
        ("np.outer(B @ u**5, p)", "np.outer(p, B @ u**5)", "transposed"),
        ("np.eye(len(u))", "0", "identity"),
    ],
    "8.1": [
        ("(V @ Y).real", "Y.real", "Φ = V Y"),
        ("value * M - Q", "value * M.T - Q.T", "transposes"),
        ("np.linalg.solve(V, R)", "V.T @ R", "not orthogonal"),
    ],
    "9.2": [
        ("tol * abs(fine)", "tol", "relative"),
        ("tol * abs(fine)", "tol * fine", "negative"),
        ("return fine[distance <= tol * abs(fine)]", "return distance <= tol * abs(fine)", "True and False"),
        ("distance = abs(", "fine = fine[: len(coarse)]; distance = abs(fine - coarse) #", "by position"),
        ("    distance =", "    coarse, fine = fine, coarse; distance =", "from coarse"),
    ],
    "9.4": [
        ("-u'(1) = b", "u'(1) = b", "gains heat"),
        ("m^2", "m", "m²"),
        ("return -u", "return u", "sign is wrong"),
        ("-u(0, derivative=1)", "-u(1, derivative=1)", "at the tip"),
    ],
    "11.2": [
        ("1 + z * w @ U", "U[-1]", "only for Radau"),
        ("1 + z * w @ U", "z * w @ U", "Add the old value"),
        ("z * w @ U", "w @ U", "factor z"),
        ("- z * P", "+ z * P", "Mind the sign"),
    ],
    "11.3": [
        (" + np.diag(2 * u * (A @ u))", "", "depends on u too"),
        ("np.diag(1 + u**2) @ A", "A @ np.diag(1 + u**2)", "rows of A"),
        (" - np.diag(D @ u)", "", "holds u twice"),
    ],
    "11.5": [("u(0.5, t)", "u(1, t)", "at the top"), ("-u_x(1, t)", "u_x(1, t)", "Mind its sign")],
    "12.1": [
        ("- c)", "+ c)", "sign is wrong"),
        ("np.linalg.eig(By)", "np.linalg.eig(By.T)", "on the right, transposed"),
        ("np.linalg.inv(Vx)", "Vx.T", "its inverse"),
    ],
    "12.3": [
        ("/ a**2 + rates / b**2", "/ a + rates / b", "square of the length"),
        ("/ a**2 + rates / b**2", "* a**2 + rates * b**2", "lower tones"),
        (".real)[:count]", ".real)[:5]", "long drum"),
        (".ravel()", "", "Flatten"),
    ],
    "12.5": [("2 * psi", "psi", "half of J")],
    "13.2": [("0)[-1]", "0)", "c alone"), ("0)[-1]", "0)[middle]", "That is the peak")],
    "13.3": [
        (".real.max()", ".real.min()", "fades fastest"),
        ("np.exp(u)", "1 + 0 * u", "not c"),
        ("+ c *", "- c *", "sign is wrong"),
        ("np.linalg.inv(B)", "B", "inverse of B"),
    ],
    "13.4": [("faces, (0, 1)", "ends, (0, 1)", "bare stack")],
    "14.1": [
        ("np.diag(rule.integration_weights)", "np.eye(rule.n + 1)", "plain sums"),
        ("r * W", "W", "r is missing"),
        ("P.T", "P", "Mind the transpose"),
    ],
    "14.3": [
        ("A_ub=speed, b_ub=np.full(len(w), limit), ", "", "no effect"),
        ("A_eq=[w - w @ speed], b_eq=[0], ", "", "still moving"),
        ("-best.fun", "best.fun", "sign is wrong"),
    ],
    "14.4": [('"c": limit', '"c": 10', "speed limit is missing")],
    "15.2": [
        ("1 - q", "q", "too much by 1 − q"),
        (
            "fractional(rule, 1 - q) @ rule.differentiation_matrix()",
            "rule.differentiation_matrix() @ fractional(rule, 1 - q)",
            "Differentiate first",
        ),
    ],
    "15.3": [("start + P", "P", "initial value is missing"), ("+ k * P", "- k * P", "changes its sign")],
    "15.4": [("caputo(u, q) + k u", "caputo(u, q) + 0 k + u", "k is missing"), ('"q": q', '"q": 0.5', "use q")],
}
