"""Newton's method, refinement, step control and continuation. They know no grid, only small protocols."""
