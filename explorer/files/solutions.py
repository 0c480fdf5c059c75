"""The numbers of any kind of result as CSV, NPZ or MAT, at full precision."""

from typing import Any

import numpy as np

from explorer.files import arrays
from explorer.files.tables import csv_bytes
from explorer.studies.solve import Result
from explorer.studies.solve.outputs import output_arrays

FORMATS = ("csv", *arrays.FORMATS)


def result_bytes(result: Result, suffix: str, table: str | None = None) -> bytes:
    """The content of a file in one of `FORMATS`. CSV holds one table, by default the first."""
    if suffix != "csv":
        named = result.arrays()
        return arrays.arrays_bytes({**named, **output_arrays(result.outputs, named)}, suffix)
    tables = result.tables()
    columns: list[tuple[str, Any]] = []
    for heading, values in tables[table or next(iter(tables))]():
        y = np.asarray(values)
        columns += [(f"Re {heading}", y.real), (f"Im {heading}", y.imag)] if np.iscomplexobj(y) else [(heading, y)]
    headings, numbers = zip(*columns, strict=True)
    return csv_bytes(headings, (row.item() for row in np.rec.fromarrays(numbers)))
