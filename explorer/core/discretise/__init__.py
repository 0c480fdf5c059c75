"""From a model to numbers on a mesh: elements, grids, integrals, and the residual with its Jacobian."""
