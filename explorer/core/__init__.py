"""The numerical core: rules and matrices, the paper's algorithms, and solvers. It needs only NumPy and SciPy,
and for optimal control CasADi.

>>> rule = gauss_rule(16, 0.5, domain=(0, 1))
>>> integrals = rule.integration_matrix() @ formula("cos(x)")(rule.nodes)
>>> bool(abs(integrals - formula("sin(x)")(rule.nodes)).max() < 1e-14)
True
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from explorer.core.public import *  # noqa: F403


def __getattr__(name: str) -> Any:
    """The names of `public.py` load at their first use, so that importing one small module loads no solver."""
    if name.isidentifier() and (name == "__all__" or not (name.startswith("_") or find_spec(f"{__name__}.{name}"))):
        public = import_module(f"{__name__}.public")
        globals().update({key: getattr(public, key) for key in ("__all__", *public.__all__)})
    if name not in globals():
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return globals()[name]


def __dir__() -> list[str]:
    return __getattr__("__all__")
