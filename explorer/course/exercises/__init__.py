"""A judge for each code exercise. It tries an attempt, and returns a closing remark or raises `Mistake`.

The judges take their truth from closed forms and from the library, so reading them gives no solution away.
"""

from explorer.course.exercises import equations, matrices, polynomials
from explorer.course.feedback import Judge

EXERCISES: dict[str, Judge] = dict(sorted((polynomials.JUDGES | matrices.JUDGES | equations.JUDGES).items()))
