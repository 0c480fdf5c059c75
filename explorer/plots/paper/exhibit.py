"""What the paper's figures and its table have in common."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar, NamedTuple

from explorer.core.errors import InputError
from explorer.core.formulas import formula
from explorer.files.tables import csv_bytes
from explorer.plots import static
from explorer.plots.charts import Plot, Table
from explorer.studies.paper.grids import alpha_list, degree_list

NOT_PRINTED = "–"
QUOTED = "quoted, not recomputed"
MACHINE = "depends on the machine"
ROUNDING = 5e-13  # how far rounding can move an error of Examples 1 and 3, whose systems are not perfectly conditioned

ASCII = str.maketrans({"α": "alpha", "−": "-", "–": "-"})

_MEANINGS: dict[str, Callable[[Any], object]] = {
    "degrees": degree_list,
    "alphas": alpha_list,
    "f": lambda text: formula(text).tree,
    "highlight": lambda _: None,  # it changes no number
}


class Claim(NamedTuple):
    """Something that the paper's text says, and what comes out here."""

    quantity: str
    printed: str
    computed: str
    verdict: str = ""


def verdict(holds: object) -> str:
    return "agrees" if holds else "differs"


def error_verdict(said: float, error: float) -> str:
    """Whether a printed error is met to 2 %, or at least to what rounding allows."""
    if abs(error - said) < 0.02 * said:
        return verdict(True)
    return "agrees up to rounding" if abs(error - said) < ROUNDING else verdict(False)


def scientific(value: float, digits: int = 4) -> str:
    """A number to as many digits as the paper prints, such as 3.303e-7."""
    mantissa, _, exponent = f"{value:.{digits - 1}e}".partition("e")
    return f"{mantissa}e{int(exponent)}" if value and exponent else f"{value:g}"


def signed(value: float) -> str:
    return f"{value:g}".replace("-", "−")


def listed(values: Sequence[float]) -> str:
    return ", ".join(map(signed, values))


def spread(values: Any, spell: Callable[[float], str]) -> str:
    """The range of some numbers, such as "7.5 to 7.9"."""
    return " to ".join(dict.fromkeys(spell(float(value)) for value in (min(values), max(values))))


class Exhibit:
    """One figure or table. `settings` are the paper's own, and are the arguments of its `study`."""

    formulas: ClassVar[Sequence[str]] = ()  # the problem, in TeX
    remark: ClassVar[str] = ""  # what to notice
    has_figure: ClassVar[bool] = True

    def __init__(self, name: str, subject: str, study: Callable[..., Any], **settings: Any) -> None:
        self.name, self.subject, self.study, self.settings = name, subject, study, settings
        self.label = name.capitalize().replace("-", " ")

    # What each kind defines, from its study's result

    def caption(self, result: Any) -> str:
        raise NotImplementedError

    def answer(self, result: Any) -> str:
        """The finding, in one line."""
        raise NotImplementedError

    def charts(self, result: Any) -> Mapping[str, Plot]:
        raise NotImplementedError

    def claims(self, result: Any) -> Sequence[Claim]:
        """The verdicts mean something only at the paper's settings."""
        raise NotImplementedError

    def notes(self, result: Any) -> Sequence[str]:
        return ()

    # What follows from those

    def is_as_printed(self, settings: Mapping[str, Any]) -> bool:
        """Whether these settings mean the same as the paper's, however they are spelled."""
        meanings = {name: _MEANINGS.get(name, lambda value: value) for name in self.settings}
        try:
            return all(meaning(settings[name]) == meaning(self.settings[name]) for name, meaning in meanings.items())
        except InputError:
            return False

    def csv(self, result: Any) -> bytes:
        return csv_bytes(result.columns, result.rows())

    def comparison(self, result: Any, settings: Mapping[str, Any]) -> Table:
        """The claims. Away from the paper's settings they have no verdicts."""
        header = ["Quantity", "Printed", "Computed", "Verdict"]
        if not self.is_as_printed(settings):
            header = ["Quantity", "Printed, for the paper's settings", "Computed, for yours"]
        return Table("Printed against computed", header, [row[: len(header)] for row in self.claims(result)], wide=True)

    def comparison_csv(self, result: Any, settings: Mapping[str, Any]) -> bytes:
        table = self.comparison(result, settings)
        rows = (["" if cell == NOT_PRINTED else cell.translate(ASCII) for cell in row] for row in table.rows)
        return csv_bytes(table.header, rows)

    def images(self, result: Any, suffixes: Sequence[str]) -> dict[str, bytes]:
        """The figure in some of `static.FORMATS`. Its title credits the paper, and leaves numbering to the user."""
        title = f"{self.caption(result)} (after Elgindy's {self.label})"
        return static.images(list(self.charts(result).values()), suffixes, title=title)
