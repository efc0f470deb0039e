"""The Word file of a note: its styles, title page, contents, chapters and page numbers."""

import datetime
import io
import itertools
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import docx
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Mm
from lxml import etree

from xlhydro.exchange.word import markup, styles
from xlhydro.exchange.word.body import Body, chapter_bookmark
from xlhydro.exchange.word.markup import TAB, paragraph, run, twips
from xlhydro.locale import Locale
from xlhydro.sheets.write.blocks import Heading
from xlhydro.workbooks.note.chapters import Chapter

_NAMESPACES = nsdecls("w", "m", "r")
# Without the mode of Word 2013, Word would open the note in compatibility mode. Only Word
# knows on which page a chapter starts, so it is asked to update the contents.
_SETTINGS = (
    '<w:updateFields w:val="true"/><w:compat><w:compatSetting w:name="compatibilityMode" '
    'w:uri="http://schemas.microsoft.com/office/word" w:val="15"/></w:compat>'
    '<m:mathPr><m:mathFont m:val="Cambria Math"/></m:mathPr>'
)
# What python-docx's blank document brings that a note has no use for.
_UNUSED_PARTS = ("stylesWithEffects", "customXml", "thumbnail")
_LONGEST_PROPERTY = 255


def write_note(
    chapters: Sequence[Chapter], subject: str, title_block: Mapping[str, str], locale: Locale
) -> bytes:
    """The content of a ``.docx`` file. `subject` says what was calculated."""
    document = _blank_document(locale)
    _describe(document, subject, title_block, locale)
    page_setup = partial(_page_setup, _add_footer(document, title_block))
    parts = (part for chapter in chapters for part in chapter.parts)
    headings = Counter(part.text for part in parts if isinstance(part, Heading))
    repeated = {text for text, count in headings.items() if count > 1}
    body = Body(locale, partial(_add_picture, document, itertools.count(1)), page_setup, repeated)
    body.markup += _title_page(subject, title_block, locale)
    body.markup.append(paragraph("TableTextSmall", "", _page_setup(None, is_landscape=False)))
    body.markup += _contents(chapters, locale)
    body.markup.append(paragraph("TableTextSmall", "", page_setup(False)))
    for number, chapter in enumerate(chapters, start=1):
        body.add_chapter(number, chapter)
    # The document must not end with a table.
    body.markup += [paragraph("TableTextSmall"), page_setup(body.is_landscape)]
    # Moved into the blank document, a long table would take lxml a time that grows as its square.
    whole = f"<w:document {_NAMESPACES}><w:body>{''.join(body.markup)}</w:body></w:document>"
    document.part._element = parse_xml(whole)
    content = io.BytesIO()
    document.save(content)
    return content.getvalue()


def _blank_document(locale: Locale) -> Any:
    document = docx.Document()
    for relationships in (document.part.rels, document.part.package.rels):
        for key, link in list(relationships.items()):
            if link.reltype.endswith(_UNUSED_PARTS):
                del relationships[key]
    _fill(document.styles.element, [styles.style_definitions(locale.text("note", "language_tag"))])
    numbering: Any = document.part.part_related_by(RELATIONSHIP_TYPE.NUMBERING)
    _fill(numbering.element, [styles.list_definitions()])
    _fill(document.settings.element, [_SETTINGS])
    return document


def _fill(element: Any, pieces: Sequence[str]) -> None:
    """Replace the content of an element."""
    element[:] = parse_xml(f"<w:all {_NAMESPACES}>{''.join(pieces)}</w:all>")


def _describe(document: Any, subject: str, title_block: Mapping[str, str], locale: Locale) -> None:
    properties = document.core_properties
    properties.title, properties.subject = locale.text("note", "title"), subject
    author = markup.printable(title_block.get("author", ""))
    properties.author, properties.comments = author[:_LONGEST_PROPERTY], "xlhydro"
    properties.created = properties.modified = datetime.datetime.now(datetime.UTC)


def _add_footer(document: Any, title_block: Mapping[str, str]) -> str:
    """Add the designation and the page number, and return the ID by which pages refer to them."""
    part, link = document.part.add_footer_part()
    designation = title_block.get("designation")
    content = (run(f"{designation}  ·  ") if designation else "") + markup.field("PAGE", "")
    _fill(part.element, [paragraph("Footer", content)])
    return str(link)


def _page_setup(footer: str | None, is_landscape: bool) -> str:
    """The properties that end a section."""
    width, height = map(twips, reversed(styles.PAPER) if is_landscape else styles.PAPER)
    top, left, right = map(twips, (styles.TOP_MARGIN, styles.LEFT_MARGIN, styles.RIGHT_MARGIN))
    reference = f'<w:footerReference w:type="default" r:id="{footer}"/>' if footer else ""
    orientation = "landscape" if is_landscape else "portrait"
    return (
        f'<w:sectPr>{reference}<w:pgSz w:w="{width}" w:h="{height}" w:orient="{orientation}"/>'
        f'<w:pgMar w:top="{top}" w:right="{right}" w:bottom="{top}" w:left="{left}" '
        f'w:header="{top // 2}" w:footer="{top // 2}" w:gutter="0"/></w:sectPr>'
    )


def _add_picture(document: Any, numbers: Iterator[int], content: bytes, description: str) -> str:
    inline = document.part.new_pic_inline(io.BytesIO(content), width=Mm(styles.PORTRAIT_WIDTH))
    inline.attrib.update(dict.fromkeys(("distT", "distB", "distL", "distR"), "0"))
    # python-docx numbers a picture by those in the body, which is still empty.
    properties = inline.find(qn("wp:docPr"))
    properties.attrib.update({"id": str(next(numbers)), "descr": description})
    return f"<w:r><w:drawing>{etree.tostring(inline, encoding='unicode')}</w:drawing></w:r>"


def _title_page(subject: str, title_block: Mapping[str, str], locale: Locale) -> Iterator[str]:
    yield paragraph("Subtitle", run(title_block.get("firm", "")))
    yield paragraph("Title", run(locale.text("note", "title")))
    for line in filter(None, (title_block.get("project"), subject, title_block.get("designation"))):
        yield paragraph("Subtitle", run(line))
    if stage := title_block.get("stage"):
        yield paragraph("Subtitle", run(f"{locale.name('column', 'stage')}: {stage}"))
    yield paragraph("Signature", "", f'<w:spacing w:before="{twips(50)}"/>')
    stops = (
        f'<w:tabs><w:tab w:val="left" w:pos="{twips(45)}"/>'
        f'<w:tab w:val="left" w:leader="underscore" w:pos="{twips(100)}"/></w:tabs>'
    )
    for key in ("author", "checker"):
        name = run(f" {title_block.get(key, '')}")
        yield paragraph("Signature", run(locale.name("column", key)) + TAB + TAB + name, stops)
    date = run(title_block["date"]) if "date" in title_block else TAB
    yield paragraph("Signature", run(locale.name("column", "date")) + TAB + date, stops)


def _contents(chapters: Sequence[Chapter], locale: Locale) -> Iterator[str]:
    """Links with page numbers. In a TOC field, Writer would leave the numbers blank."""
    yield paragraph("TOCHeading", run(locale.text("note", "contents")))
    for number, chapter in enumerate(chapters, start=1):
        name = chapter_bookmark(number)
        entry = run(str(number)) + TAB + run(chapter.title) + TAB
        entry += markup.field(f"PAGEREF {name} \\h", "")
        entry = f'<w:hyperlink w:anchor="{name}">{entry}</w:hyperlink>'
        yield paragraph("TOC1", entry)
