"""Writing users' text with XlsxWriter, so that it stays text."""

from typing import Any
from xml.sax.saxutils import escape


def write_text(sheet: Any, row: int, column: int, text: str, look: Any = None) -> int:
    """Whatever its options, XlsxWriter takes ``{=…}`` for a formula and ``<r>…</r>`` for XML."""
    if not text:
        return int(sheet.write_blank(row, column, None, look))
    if text.startswith("<r>") and text.endswith("</r>"):
        text = f'<r><t xml:space="preserve">{escape(text)}</t></r>'
    return int(sheet.write_string(row, column, text, look))
