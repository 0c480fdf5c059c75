"""Functions as piecewise Chebyshev series: how they are fitted, and where their zeros, kinks and pulses are."""
