"""Reading a note back from its file, and repeating its equations as a reviewer would.

Nothing here uses the code that wrote the note.
"""

import math
import re
from dataclasses import dataclass, field

from lxml import etree

from tests.books import parts_of

W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
M = "{http://schemas.openxmlformats.org/officeDocument/2006/math}"

_FUNCTIONS = {"lg": math.log10, "ln": math.log, "sin": math.sin, "arcsin": math.asin}
_SIGNS = str.maketrans({"−": "-", "⋅": "*", ",": ".", "\u00a0": None})
_SUPERSCRIPTS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")


def text_of(element):
    return "".join(each.text or "" for each in element.iter(f"{W}t", f"{M}t"))


def as_number(text):
    """The number in a cell or a line, and half a unit of its last digit. None for other text."""
    plain = text.translate(_SIGNS).replace("·10", "E").translate(_SUPERSCRIPTS)
    if not (found := re.fullmatch(r"-?\d+(?:\.(\d+))?(?:E([-+]?\d+))?", plain)):
        return None
    return float(plain), 0.5 * 10.0 ** (int(found[2] or 0) - len(found[1] or ""))


def as_python(elements):
    """Office Math as a Python expression. A symbol is looked up in ``known``."""

    def inner(element, name):
        return f"({as_python(element.find(M + name))})"

    pieces = []
    for element in elements:
        kind, text = element.tag.removeprefix(M), text_of(element)
        if kind == "r" and re.fullmatch(r"[\d.,+−⋅]+", text):
            pieces.append(text.translate(_SIGNS))
        elif kind in ("r", "sSub"):
            pieces.append("math.pi" if text == "π" else f"known[{text!r}]")
        elif kind == "f":
            pieces.append(f"({inner(element, 'num')}/{inner(element, 'den')})")
        elif kind == "sSup":
            # No brackets are added to the base, so a missing pair in the note gives a wrong value.
            pieces.append(f"{as_python(element.find(M + 'e'))}**{inner(element, 'sup')}")
        elif kind == "rad":
            pieces.append(f"math.sqrt{inner(element, 'e')}")
        elif kind == "func":
            pieces.append(f"functions[{text_of(element.find(M + 'fName'))!r}]{inner(element, 'e')}")
        else:
            assert kind == "d"
            opening = element.find(f"{M}dPr/{M}begChr").get(f"{M}val")
            pieces.append({"(": "", "|": "abs"}[opening] + inner(element, "e"))
    return "".join(pieces)


def evaluate(elements, known=None):
    return eval(as_python(elements), {"math": math, "functions": _FUNCTIONS, "known": known})


def sides_of(equation):
    """The parts of an equation between its equals signs."""
    sides = [[]]
    for element in equation:
        if text_of(element) == "=":
            sides.append([])
        else:
            sides[-1].append(element)
    return sides


@dataclass
class Worked:
    """An equation with numbers. `results` holds the value, half its last digit, and the unit."""

    section: str
    symbol: str
    numbers: list
    results: list
    formula: list = None
    known: dict = None

    @classmethod
    def of(cls, equation, section=""):
        symbol, numbers, *sides = sides_of(equation)
        results = []
        for side in sides:
            has_unit = text_of(side[-1]).startswith("\u00a0")
            figure = side[:-1] if has_unit else side
            digits = "".join(map(text_of, figure[:2] if text_of(figure[0]) == "−" else figure[:1]))
            value, (mantissa, half) = evaluate(figure), as_number(digits)
            half *= value / mantissa if mantissa else 1
            results.append((value, half, text_of(side[-1]).strip() if has_unit else ""))
        return cls(section, text_of(symbol[0]), numbers, results)

    def assert_true(self):
        """A tie or a solver's tolerance may put the value just across the rounding boundary."""
        value, half, _ = self.results[0]
        assert abs(evaluate(self.numbers) - value) <= 1.011 * half, (self.section, self.symbol)


@dataclass
class ReadNote:
    """The headings, texts, tables and worked equations of a note, in order."""

    body: object
    headings: list = field(default_factory=list)
    texts: dict = field(default_factory=dict)
    tables: list = field(default_factory=list)
    worked: list = field(default_factory=list)

    @property
    def text(self):
        return "\n".join(map(text_of, self.body.iter(f"{W}p")))

    def table(self, title):
        """The rows of the first table whose caption ends with `title`."""
        return next(rows for _, caption, rows in self.tables if caption.endswith(title))

    def result(self, section, symbol):
        """The last form of a step's result."""
        found = (w for w in self.worked if w.section.startswith(section) and w.symbol == symbol)
        return next(found).results[-1]


def read_note(path):
    note = ReadNote(etree.fromstring(parts_of(path)["word/document.xml"]).find(f"{W}body"))
    chapter = section = caption = ""
    formulas, number, known, is_referred_to = {}, None, {}, None
    for element in note.body.iterchildren(f"{W}p", f"{W}tbl"):
        style, text = next(element.iter(f"{W}pStyle")).get(f"{W}val"), text_of(element)
        equation = next(element.iter(f"{M}oMath"), None)
        if element.tag == f"{W}tbl" and equation is not None:
            number = re.search(r"\((\d+)\)$", text)[1]
            formulas[number] = sides_of(equation)[1]
        elif element.tag == f"{W}tbl":
            rows = [list(map(text_of, row.iter(f"{W}tc"))) for row in element.iter(f"{W}tr")]
            note.tables.append((chapter, caption, rows))
        elif equation is not None:
            worked = Worked.of(equation, section)
            worked.formula, worked.known = formulas[number], dict(known)
            note.worked.append(worked)
            known[worked.symbol] = worked.results[0]
        elif style == "Symbols":
            after_tab = element.findall(f"{W}r[{W}tab]")[0].itersiblings()
            symbol, value = "".join(map(text_of, after_tab)).split(" = ")[:2]
            known[symbol] = as_number(re.split("[ \u00a0]", value)[0])
            if is_referred_to:
                note.worked[-1].known[symbol] = known[symbol]
        elif style.startswith("Heading"):
            note.headings.append((int(style[-1]), text))
            chapter, section, known = text if style == "Heading1" else chapter, text, {}
        elif style == "Caption":
            caption = text
        else:
            note.texts.setdefault(chapter, []).append(text)
            if is_referred_to := re.search(r"\((\d+)\):$", text):
                number = is_referred_to[1]
    return note
