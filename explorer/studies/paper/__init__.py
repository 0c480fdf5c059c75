"""The experiments of K. T. Elgindy, arXiv:1603.00945, recomputed, and the numbers that its text prints."""
