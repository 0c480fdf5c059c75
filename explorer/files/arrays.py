"""Named arrays as an NPZ or MAT file."""

import io
import zipfile
from collections.abc import Mapping
from typing import Any

import numpy as np

FORMATS = ("npz", "mat")


def arrays_bytes(arrays: Mapping[str, Any], suffix: str) -> bytes:
    """The content of a file in one of `FORMATS`."""
    file = io.BytesIO()
    if suffix == "mat":
        from scipy.io import savemat

        savemat(file, arrays, oned_as="column")
    else:
        with zipfile.ZipFile(file, "w") as archive:  # `np.savez` would take an unknown named "file" for its argument
            for name, array in arrays.items():
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    np.save(member, array)
    return file.getvalue()
