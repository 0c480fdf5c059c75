"""The numerical core: rules and matrices, the paper's algorithms, and solvers. It needs only NumPy and SciPy,
and for optimal control CasADi.

>>> rule = gauss_rule(16, 0.5, domain=(0, 1))
>>> integrals = rule.integration_matrix() @ formula("cos(x)")(rule.nodes)
>>> bool(abs(integrals - formula("sin(x)")(rule.nodes)).max() < 1e-14)
True
"""

import ast
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from explorer.core.public import *  # noqa: F403


@cache
def _homes() -> dict[str, str]:
    """The module of each name in `public.py`, which is read rather than run, since it would load every solver."""
    statements = ast.parse(Path(__file__).with_name("public.py").read_bytes()).body
    imports = (statement for statement in statements if isinstance(statement, ast.ImportFrom))
    return {alias.name: str(statement.module) for statement in imports for alias in statement.names}


def __getattr__(name: str) -> Any:
    """Each public name loads at its first use."""
    if name == "__all__":
        return sorted(_homes())
    if name not in _homes():
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(__import__(_homes()[name], fromlist=[name]), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __getattr__("__all__")
