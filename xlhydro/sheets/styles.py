"""How cells look, in terms that every host can apply."""

import re
from dataclasses import dataclass, replace
from typing import Literal


@dataclass(frozen=True)
class Style:
    """A cell's whole format. Colours are RRGGBB."""

    bold: bool = False
    size: float = 11
    colour: str = "000000"
    fill: str | None = None
    number_format: str = "General"
    align: Literal["general", "left", "center", "right"] = "general"
    wrap: bool = False
    border: bool = False


FONT = "Calibri"
BORDER_COLOUR = "BFC5CC"
LINK_COLOUR = "0B57A4"

PLAIN = Style()
TITLE = Style(bold=True, size=14, colour="1F3F5F")
HEADING = Style(bold=True, size=12, colour="1F3F5F")
REMARK = Style(size=10, colour="555555")
BOLD = Style(bold=True)
GOOD = Style(bold=True, colour="1E6B34")
BAD = Style(bold=True, colour="B3261E")

BODY = Style(border=True)
INPUT = replace(BODY, fill="FFF8DC")
RESULT = replace(BODY, fill="E8F1FA")
HEADER = replace(BODY, bold=True, colour="FFFFFF", fill="1F3F5F", align="center", wrap=True)
RESULT_HEADER = replace(HEADER, fill="2F6DA6")
SUM_FILL = "EEF0F2"


def failed(style: Style) -> Style:
    """The same cell when its check fails."""
    return replace(style, bold=True, colour="9C0006", fill="FFD6D6")


def shows_per_cent(number_format: str) -> bool:
    """Whether a format shows 0.7 as 70%. A sign that is quoted or escaped is only a label."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^]]*]', "", number_format)
