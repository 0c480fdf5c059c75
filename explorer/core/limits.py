"""Every limit on input and on work. Each is set above real use, and docs/limits.md lists them."""

ALPHA_MIN = -0.499
ALPHA_MAX = 20.0

RULE_DEGREE = 10**7
MATRIX_DEGREE = 10**4
CUBIC_DEGREE = 2000  # for the O(n³) constructions
MATRIX_ENTRIES = 2 * 10**8
ORDER = 16
POINTS = 10**7  # in one array of evaluation points

OPTIMAL_DEGREE = 200  # the largest m at which α is optimised
OPTIMAL_POINTS = 10**4
MAP_PAIRS = 10**6
MAP_DEGREE = 2000

FORMULA_LENGTH = 10_000
FORMULA_DEPTH = 100

TELEGRAPH_DEGREE = 512

EQUATIONS = 32
EQUATION_ORDER = 8
SOLVE_DEGREE = 1000  # of a single polynomial
PIECES = 20_000
EIGENVALUES = 200

PROBLEM_FILE_BYTES = 2**20
CSV_DEGREE = 2000  # of a matrix written as text
LATEX_DEGREE = 12

PAGE_DEGREE = 500
PAGE_SLIDERS = 32  # named parameters of a typed equation
CACHE_BYTES = 128 * 2**20
