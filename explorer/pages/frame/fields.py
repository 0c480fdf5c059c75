"""The kinds of parameter that pages declare, beyond Param's `Integer`, `Number`, `Boolean`, `Selector` and `Event`.

Every parameter needs a `label`, and a `doc`, which is its tooltip. Numbers need `bounds`. One with a `step` gets a
slider over its `softbounds` beside its box.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import param

from explorer.core import limits

OWN = "Your own"
SLIDER_BOUNDS = (-1e300, 1e300)


class Logarithmic(param.Number):
    """A positive number whose slider moves through the decades."""


class Playhead(param.Number):
    """A slider with a Play button, which needs a `step` and a place in the page's `display_only`.

    The browser plays the curves, dots, guides and titles of each step. Axes, maps and surfaces stay as they are.
    """


class Text(param.String):
    """Typed text, kept as it is. The page explains a mistake with an `InputError` whose `argument` names it."""

    __slots__ = ("lines",)

    def __init__(self, default: str = "", *, lines: int = 1, **rest: Any) -> None:
        super().__init__(default, **rest)
        self.lines = lines


class Presets(param.Selector):
    """A menu whose entries set other parameters. It shows "Your own" whenever they match none.

    Given an `identity`, only those parameters have to match. `groups` holds the entries by label, under headings.
    """

    __slots__ = ("groups", "identity", "settings")

    def __init__(
        self,
        settings: Mapping[str, Mapping[str, Any]],
        *,
        identity: Sequence[str] = (),
        groups: Mapping[str, Mapping[str, str]] | None = None,
        **rest: Any,
    ) -> None:
        super().__init__(objects=[*settings, OWN], default=OWN, **rest)
        self.settings, self.identity = settings, identity
        self.groups = groups and {**groups, "Other": {OWN: OWN}}

    def matches(self, entry: str, page: object) -> bool:
        settings = self.settings.get(entry)
        return settings is not None and all(getattr(page, key) == settings[key] for key in self.identity or settings)


@dataclass(frozen=True)
class Span:
    """The reach of one of the `Sliders`."""

    low: float
    high: float
    log: bool = False


class Sliders(param.Dict):
    """Numbers by name, with a slider each. Assign a new dict to change them; the page's `span` gives their reach."""


class Upload(param.Parameter):
    """A button that opens a file. The parameter receives its bytes."""


class Save(param.Callable):
    """A button that saves a file. The default is a function from the page to its `Download`."""


@dataclass(frozen=True)
class Download:
    filename: str
    content: Callable[[], bytes]


def spelled(number: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(number)).removesuffix(".0").replace("e-0", "e-")


def is_state(parameter: param.Parameter) -> bool:
    """Whether a page's own parameter is part of what it computes from, and of its link."""
    return not isinstance(parameter, Presets | Upload | Save | param.Event)


def degree(default: int, low: int = 0, high: int = limits.PAGE_DEGREE, doc: str = "") -> param.Integer:
    doc = doc or "The degree of the polynomial. It has n + 1 nodes."
    return param.Integer(default, bounds=(low, high), step=1, label="Degree n", doc=doc)


def alpha(default: float = 0.0, top: float = limits.ALPHA_MAX) -> param.Number:
    return param.Number(
        default,
        bounds=(limits.ALPHA_MIN, limits.ALPHA_MAX),
        softbounds=(-0.45, top),
        step=0.05,
        label="Parameter α",
        doc="A larger α pulls the nodes away from the ends. 0 gives Chebyshev's nodes and ½ Legendre's.",
    )


def function(default: str) -> Text:
    doc = "A formula in x, written as in Python, MATLAB or LaTeX, such as exp(-x^2) or |x - 0.3|."
    return Text(default, label="Function f(x)", doc=doc)


def ends(default: str = "none") -> param.Selector:
    """The choice of ends, as words for links. `rule_ends` gives the argument of `gauss_rule`."""
    options = {"Neither (Gauss)": "none", "Left (Radau)": "left", "Right (Radau)": "right", "Both (Lobatto)": "both"}
    return param.Selector(objects=options, default=default, label="Ends", doc="Which ends of the interval are nodes.")


def rule_ends(choice: str) -> str | None:
    return None if choice == "none" else choice
