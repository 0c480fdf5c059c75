"""Every limit on input and on work. Each is set above real use, and docs/limits.md has those that users meet."""

ALPHA_MIN = -0.499
ALPHA_MAX = 20.0

RULE_DEGREE = 10**7
MATRIX_DEGREE = 10**4
CUBIC_DEGREE = 2000  # for the O(n³) constructions
CUBIC_WORK = 2 * 10**10  # points × nodes² for them
MATRIX_ENTRIES = 2 * 10**8
ORDER = 16
POINTS = 10**7  # in one array of evaluation points

OPTIMAL_DEGREE = 200  # the largest m at which α is optimised
OPTIMAL_POINTS = 10**4
OPTIMAL_ENTRIES = 2 * 10**7  # points times nodes, in one optimal matrix
ETA_WORK = 10**9  # values of η times m, in one call
MAP_PAIRS = 10**6
MAP_DEGREE = 2000
MAP_WORK = 10**10  # comparisons of a node with a point, in one map: the paper's whole grid takes a twelfth of it
EXTRA_POINTS = 16  # Legendre points beyond the paper's number
ALGORITHM_TERMS = (CUBIC_DEGREE + 1) ** 3  # rows times (n + 1)², in the paper's algorithms

FORMULA_LENGTH = 10_000
FORMULA_DEPTH = 100
FORMULA_WORK = 10**9  # operations times points, in one call
SYSTEM_LENGTH = 5 * FORMULA_LENGTH  # characters in all equations, and again in all conditions
PARAMETERS = 200
FACTORIAL_ORDER = 170  # of polygamma and sphericalj
POLYNOMIAL_DEGREE = 1000  # of a Gegenbauer function in a formula
GEGENBAUER_INDEX = 50
FRACTIONAL_DEGREE = 8  # the same two, for a degree that is not whole
FRACTIONAL_DEGREE_INDEX = 3
MITTAG_LEFFLER_ALPHA = 10
MITTAG_LEFFLER_BETA = 50  # in size
MITTAG_LEFFLER_ORDERS = 200  # distinct pairs (α, β) in one call
LIMIT_POINTS = 4096  # at or beside removable singularities, in one call
NESTED_INTEGRALS = 4
DERIVATIVE_NOTATIONS = 40  # such as d²u/dx², in one equation; each takes a pass over it
DERIVATIVE_NODES = 50_000  # in the tree of a derivative
PRINTED_NODES = 50_000  # in a tree that is printed or typeset
SCALAR_CALLS = 10**6  # of a callable that does not take arrays

TELEGRAPH_DEGREE = 512  # of a single polynomial
TELEGRAPH_SHORTEST = 1e-50  # length or time
TELEGRAPH_LONGEST = 1e50
TELEGRAPH_COEFFICIENT = 1e100  # the largest |b1| or |b2|
TELEGRAPH_NODES = 1536  # in x, with automatic resolution
TELEGRAPH_INITIAL_PANELS = 512  # polynomial pieces for u0, and for v0
TELEGRAPH_SOURCE_PANELS = 128  # polynomial pieces in x for the source
TELEGRAPH_CELLS = 8192  # the source's pieces times the slabs in t
TELEGRAPH_WORK = 200_000  # nodes times slabs, where there is a source or a moving end
TELEGRAPH_SOURCE_WORK = 4 * 10**9  # nodes times samples of the source
TELEGRAPH_OPERATIONS = 2 * 10**9  # in sampling one typed function
TELEGRAPH_EVALUATION = 2 * 10**8  # nodes times distinct points, in one call of a solution

EQUATIONS = 32  # in one system
EQUATION_ORDER = 8  # of a derivative
SYSTEM_ORDER = 64  # the sum of the orders of all unknowns
CONSTANTS = 16  # to find
INTERFACES = 200  # points with a load, a jump or a support
SOLVE_DEGREE = 1000  # of a single polynomial
SOLVE_INTEGRAL_DEGREE = 400  # the same, where the equation holds an integral of the unknown
SOLVE_ELEMENT_ENTRIES = 2 * 10**7  # in the matrices of a single polynomial; this lowers its degree in a large system
SOLVE_TOL_MIN = 1e-16
SOLVE_TOL_MAX = 0.1
SOLVE_DECADES = 90  # the interval's length to the power of the order lies between 1e-90 and 1e90
SOLVE_WORK = 15 * 10**6  # of one call, in units of about a microsecond; counted, not timed, so that results repeat
PIECES = 20_000  # of a mesh, or steps of a march
SOLVE_BAND_ENTRIES = 6 * 10**6  # in the blocks of a banded matrix: 5190 pieces for one equation of second order
SOLVE_DENSE_UNKNOWNS = 3600  # where integrals join every piece to every other
SOLVE_PROBES = 2**18  # points at which a coefficient is searched for peaks and jumps
KERNEL_KINKS = 32  # of an integral's kernel, at one x
EIGENVALUES = 200  # in one call
EIGEN_PIECES = 2000
EIGEN_ENTRIES = 10**5  # in the eigenvectors of a mesh that is still halved for more digits
EIGEN_VECTORS = 1600  # in the basis from which eigenvalues are drawn

PROBLEM_FILE_BYTES = 2**20
CSV_DEGREE = 2000  # of a matrix written as text
LATEX_DEGREE = 12

PAGE_DEGREE = 500
PAGE_SLIDERS = 32  # named parameters of a typed equation
OPTIMAL_PAGE_DEGREE = 40  # m and m_max
OPTIMAL_PAGE_POINTS = 100  # upper limits
FEASIBILITY_PAGE_DEGREE = 100  # n and m, as on the paper's grid
TELEGRAPH_PAGE_DEGREE = 200
STABILITY_PAGE_DEGREE = 32  # its verdicts take exact arithmetic
PAPER_DEGREE = 200  # n and m on the paper page
PAPER_ALPHA = 4.0
PAPER_DEGREES = 12  # values of n in one figure
PAPER_PANEL_DEGREES = 4  # the same in Figures 2 to 4, where each n has its own panels
PAPER_ALPHAS = 31  # values of α in one figure
PAPER_RUNS = 100  # timings in one mean
PAPER_TIMING_WORK = 10**10  # runs × values of α × Σ (n + 40)³: about four times that of Figure 5
CACHE_BYTES = 128 * 2**20
