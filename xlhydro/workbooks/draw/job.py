"""What the drawings of every kind of workbook start from."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from xlhydro.drawing.scales import Format
from xlhydro.errors import Fault
from xlhydro.locale import Locale
from xlhydro.locale.pipe_names import material_name
from xlhydro.sheets.grid import Book
from xlhydro.sheets.messages import Log, Message
from xlhydro.sheets.results import PASSED
from xlhydro.sheets.units import convert, from_si
from xlhydro.sheets.us_units import decimals_in
from xlhydro.version import __version__


@dataclass
class Job:
    """A workbook to draw, and the `case` and the `route` that are asked for, if any.

    `bedding` is what the pipes lie on, unless they have their own. A kind may set the `subject`
    of the title block, where its usual one would be wrong.
    Solve's messages go into `solve_log`, and Draw's messages into `log`.
    """

    book: Book
    locale: Locale
    case: str | None = None
    route: Sequence[str] | None = None
    format: Format = field(default_factory=Format)
    bedding: str | None = None
    subject: str | None = None
    log: Log = field(default_factory=Log)
    solve_log: Log = field(default_factory=Log)

    def chosen(self, cases: Sequence[str], means: Callable[[str, str], bool]) -> list[str]:
        """The requested case, or else all cases. `means` tests if a case matches the typed name."""
        found = [each for each in cases if self.case is None or means(each, self.case)]
        if not found:
            raise Fault("drawing_unknown_case", value=self.case, known=list(cases))
        return found

    def refuse_route(self, faults: Iterable[Message], codes: Mapping[str, str]) -> None:
        """Log Solve's route warnings as errors. `codes` replace messages that mention its chart."""
        self.log.messages += [
            replace(each, severity="error", code=codes.get(each.code, each.code)) for each in faults
        ]

    def say(self, key: str, /, **details: object) -> str:
        """A translated text from the ``[drawing]`` table."""
        return self.locale.text("drawing", key, **details)

    def figure(
        self,
        value: float | None,
        digits: int = 2,
        *,
        unit: str = "m",
        term: str = "",
        is_trimmed: bool = False,
    ) -> str:
        """A number rounded as a cell would show it, or a dash for none.

        The value is in `unit`, and is shown in the locale's units. `term` marks a pressure.
        """
        if value is None or not math.isfinite(value):
            return "–"
        if (wanted := self.locale.unit(unit, term)) != unit:
            value, digits = convert(value, unit, wanted), decimals_in(wanted, digits, unit)
        exact = Decimal(f"{value:.12g}").scaleb(digits).to_integral_value(ROUND_HALF_UP)
        text = self.locale.format_field(float(exact.scaleb(-digits)) + 0.0, f".{digits}f")
        return text.rstrip("0").rstrip(".,") if is_trimmed and digits else text

    def short(self, value: float | None, digits: int = 2, *, unit: str = "m") -> str:
        """A length, a size or a slope, without trailing zeros."""
        return self.figure(value, digits, unit=unit, is_trimmed=True)

    def size(self, dn: float | None, bore: float | None) -> str:
        """The DN, or else the bore."""
        if dn and self.locale.unit("mm") != "mm":
            return f"DN{self.short(dn, 1, unit='')}"
        return f"Ø{self.short(dn or bore, 1, unit='mm')}"

    def slope(self, fall: float, run: int, digits: int = 2) -> tuple[str, str, str]:
        """A cell of the band's row of slopes, for a `fall` [m/m] in straight run number `run`."""
        slope = self.short(from_si(abs(fall), "‰"), digits, unit="‰")
        way = "" if slope in ("0", "–") else "-" if fall > 0 else "+"
        return slope, way, str(run)

    def failures(self, group: str, checks: Sequence[str] | None) -> tuple[str, ...]:
        """The failed checks of a result, in words."""
        return tuple(self.locale.name(group, code) for code in checks or () if code != PASSED)

    def pipe_name(self, pipe: Mapping[str, Any]) -> str:
        """The material and the class, as far as they are known."""
        material = pipe["material"] and material_name(pipe["material"], self.locale)
        pipe_class = pipe["class"] and self.locale.name("pipe_class", pipe["class"])
        return " ".join(filter(None, (material, pipe_class)))

    @property
    def credit(self) -> str:
        """The last note of every sheet."""
        return self.say("credit", version=__version__)
