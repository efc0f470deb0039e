"""The glossary of arguments: a name means the same in every function."""

import math
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any

from xlhydro.cells import as_number, as_text, is_blank
from xlhydro.errors import Fault
from xlhydro.hydraulics.arrays import Numbers, require
from xlhydro.locale.vocabulary import MATERIAL, METHOD, SERVICE, Vocabulary


@dataclass(frozen=True)
class Argument:
    """An argument that takes a number, a name from `names`, or either.

    A number must lie strictly between `above` and `below`; times `to_si`, it reaches the formula.
    """

    name: str
    takes_number: bool = True
    names: Vocabulary | None = None
    to_si: float = 1.0
    above: float = -math.inf
    below: float = math.inf

    def read(self, value: Any) -> float | str | None:
        """One value as a number, the key of a name, or None for a blank."""
        if is_blank(value):
            return None
        if isinstance(value, float | Real | Decimal) and not isinstance(value, bool):
            value = float(value)
            # Calc passes a blank cell as 0, also where a name is due.
            if self.takes_number or value == 0:
                return float(value)
        if self.names is None:
            return as_number(value)
        try:
            return self.names.read(as_text(value))
        except Fault:
            if self.takes_number and isinstance(value, str) and not any(map(str.isalpha, value)):
                return as_number(value)
            raise

    def in_si(self, numbers: Numbers) -> Numbers:
        """Numbers checked against the range and converted."""
        if self.names and not self.takes_number:
            raise Fault(f"unknown_{self.names.group}", value="0", known=self.names.keys)
        code = f"impossible_{self.name}" if math.isfinite(self.above) else "not_finite"
        inside = (numbers > self.above) & (numbers < self.below)
        require(inside, code, above=self.above, below=self.below)
        return numbers * self.to_si


ARGUMENTS = {
    argument.name: argument
    for argument in (
        Argument("flow", to_si=1e-3),
        Argument("bore", to_si=1e-3, above=1.0, below=20000.0),
        Argument("slope"),
        Argument("fill"),
        Argument("pipe", names=MATERIAL),
        Argument("material", takes_number=False, names=MATERIAL),
        Argument("method", takes_number=False, names=METHOD),
        Argument("service", takes_number=False, names=SERVICE),
        Argument("temperature", above=0.0, below=100.0),
        Argument("factor", above=0.0),
        Argument("reynolds", above=0.0),
        Argument("relative_roughness"),
    )
}
