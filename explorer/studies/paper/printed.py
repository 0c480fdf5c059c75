"""The numbers that the paper's text and table print. None is read off a figure, and no computation uses them."""

# The Legendre point k that lands on node i, for n = 100 and α = 1. The timings of Figure 1 leave out such degrees.
COLLISION = {"n": 100, "alpha": 1.0, "k": 25, "i": 33, "x": -0.5}
COLLIDING_DEGREES = (40, 100, 160)

# Example 1: each error with its α, the range of the condition number, and the time at the best α.
EXAMPLE_1_WORST = {"barycentric": (9.948e-14, 1.0), "basis": (4.201e-13, -0.4)}
EXAMPLE_1_BEST = (5.329e-15, 0.7)
EXAMPLE_1_CONDITION = (35.27, 42.87)
EXAMPLE_1_SECONDS = 0.017

# Example 2: more than this many digits at this degree, in about this time.
EXAMPLE_2_DEGREE, EXAMPLE_2_DIGITS, EXAMPLE_2_SECONDS = 9, 6, 0.01

# Example 3: the largest error at t = 1, by n.
TABLE_1 = {8: 3.303e-7, 10: 1.596e-9, 12: 5.145e-12, 14: 1.849e-14}

# Other authors' results, which the paper quotes and we do not recompute.
ITERATIVE_SOURCE = "Themistoclakis 2015"
ITERATIVE_POINTS, ITERATIVE_DIGITS = 257, 6  # on Example 2
HERMITE_SOURCE = "Luo 2013"
HERMITE_ERRORS = {12: 3.702e-6, 24: 2.310e-7, 48: 1.451e-8, 96: 9.952e-10}  # on Example 3 at t = 1, by 1 / h
HERMITE_STEPS = 48  # in time
