"""WordprocessingML as text. A long table is many times quicker so than cell by cell in python-docx.

Every text passes through `escaped`, so a user's text can never become markup or a field.
"""

import re
from xml.sax.saxutils import escape

TWIPS_PER_MM = 1440 / 25.4

_NOT_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """A text with spaces for the control characters, which XML cannot hold."""
    return _NOT_IN_XML.sub(" ", text)


def escaped(text: str) -> str:
    """A text as the content of an element."""
    return escape(printable(text))


def run(text: str, properties: str = "") -> str:
    """A run of text. `properties` is the content of its ``w:rPr``."""
    looks = f"<w:rPr>{properties}</w:rPr>" if properties else ""
    return f'<w:r>{looks}<w:t xml:space="preserve">{escaped(text)}</w:t></w:r>'


def paragraph(style: str, content: str = "", properties: str = "") -> str:
    """A paragraph in the style of this ID. `content` and `properties` are markup."""
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{properties}</w:pPr>{content}</w:p>'


def field(instruction: str, shown: str) -> str:
    """A field, and what it shows until Word updates it."""
    return (
        '<w:r><w:fldChar w:fldCharType="begin"/></w:r>'
        f'<w:r><w:instrText xml:space="preserve"> {instruction} </w:instrText></w:r>'
        f'<w:r><w:fldChar w:fldCharType="separate"/></w:r>{run(shown)}'
        '<w:r><w:fldChar w:fldCharType="end"/></w:r>'
    )


def bookmark(number: int, name: str, content: str) -> str:
    """Content that a field can refer to by name. `number` must be unique in the document."""
    return (
        f'<w:bookmarkStart w:id="{number}" w:name="{name}"/>{content}'
        f'<w:bookmarkEnd w:id="{number}"/>'
    )


def twips(millimetres: float) -> int:
    """A length in Word's unit, a twentieth of a point."""
    return round(millimetres * TWIPS_PER_MM)


TAB = "<w:r><w:tab/></w:r>"
KEEP_WITH_NEXT = "<w:keepNext/>"
