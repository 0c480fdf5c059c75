"""The special functions that SciPy lacks, or whose cost it does not bound. Past its limits each gives NaN."""
