"""Each file turns a model into another, of which the solvers need know nothing."""
