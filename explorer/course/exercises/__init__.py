"""A judge for each exercise. It tries an attempt, and returns a closing remark or raises `Mistake`.

The judges of code take their truth from closed forms and from the library, so reading them gives no solution away.
"""

from explorer.course.exercises import (
    branches,
    control,
    equations,
    fields,
    fractional,
    matrices,
    polynomials,
    predictions,
)
from explorer.course.feedback import Judge


def lesson_of(exercise: str) -> int:
    return int(exercise.partition(".")[0])


_JUDGES = [
    part.JUDGES for part in (polynomials, matrices, equations, fields, branches, control, fractional, predictions)
]
EXERCISES: dict[str, Judge] = dict(
    sorted((entry for part in _JUDGES for entry in part.items()), key=lambda entry: float(entry[0]))
)
