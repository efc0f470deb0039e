"""The styles of a note. All its looks are set here, so an office can restyle it in Word."""

from dataclasses import dataclass

from xlhydro.exchange.word.markup import twips

FONT = "Times New Roman"
# The sizes [pt] of a table's text: the usual one, and that of a wide table.
TABLE_SIZES = {"TableText": 10, "TableTextSmall": 8}
CELL_MARGIN = 0.9  # mm
# A4 with a margin for binding [mm]. A landscape page has the same margins.
PAPER, LEFT_MARGIN, RIGHT_MARGIN, TOP_MARGIN = (210, 297), 22, 13, 18
PORTRAIT_WIDTH, LANDSCAPE_WIDTH = (side - LEFT_MARGIN - RIGHT_MARGIN for side in PAPER)

_HEADING_LIST, _DASH_LIST = 1, 2
_CENTRED, _KEPT = '<w:jc w:val="center"/>', "<w:keepNext/><w:keepLines/>"


@dataclass(frozen=True)
class _ParagraphStyle:
    """`leading` and `trailing` are the properties that the schema puts around the spacing."""

    name: str
    size: float = 12
    before: float = 0
    after: float = 6
    is_bold: bool = False
    leading: str = ""
    trailing: str = ""
    based_on: str = "Normal"
    is_built_in: bool = True


def _in_list(list_id: int, level: int = 0) -> str:
    return f'<w:numPr><w:ilvl w:val="{level}"/><w:numId w:val="{list_id}"/></w:numPr>'


def _heading(level: int, size: float, before: float) -> _ParagraphStyle:
    return _ParagraphStyle(
        f"heading {level + 1}",
        size,
        before,
        is_bold=True,
        leading=_KEPT + _in_list(_HEADING_LIST, level),
        trailing=f'<w:outlineLvl w:val="{level}"/>',
    )


_CONTENTS_TABS = (
    f'<w:tabs><w:tab w:val="left" w:pos="{twips(9)}"/>'
    f'<w:tab w:val="right" w:leader="dot" w:pos="{twips(PORTRAIT_WIDTH)}"/></w:tabs>'
)
_PARAGRAPH_STYLES = {
    "BodyText": _ParagraphStyle("Body Text", before=6, after=3),
    "Title": _ParagraphStyle("Title", 22, 150, 18, is_bold=True, trailing=_CENTRED),
    "Subtitle": _ParagraphStyle("Subtitle", 16, after=12, trailing=_CENTRED),
    "Signature": _ParagraphStyle("Signature", before=18, after=0),
    "Heading1": _heading(0, size=14, before=18),
    "Heading2": _heading(1, size=12, before=12),
    "TOCHeading": _ParagraphStyle(
        "TOC Heading", 14, is_bold=True, leading=_KEPT, trailing=_CENTRED
    ),
    "TOC1": _ParagraphStyle("toc 1", after=3, leading=_CONTENTS_TABS),
    "Caption": _ParagraphStyle("caption", 11, before=8, after=3, leading=_KEPT),
    "ListBullet": _ParagraphStyle("List Bullet", 11, after=2, leading=_in_list(_DASH_LIST)),
    "Footer": _ParagraphStyle("footer", 10, after=0, trailing='<w:jc w:val="right"/>'),
    "Figure": _ParagraphStyle(
        "Figure", before=8, after=0, leading=_KEPT, trailing=_CENTRED, is_built_in=False
    ),
    "FigureCaption": _ParagraphStyle(
        "Figure Caption",
        11,
        leading='<w:keepNext w:val="0"/>',
        trailing=_CENTRED,
        based_on="Caption",
        is_built_in=False,
    ),
    "Equation": _ParagraphStyle("Equation", 12, 3, 3, trailing=_CENTRED, is_built_in=False),
    "Symbols": _ParagraphStyle(
        "Symbols",
        11,
        after=0,
        trailing=f'<w:ind w:left="{twips(14)}" w:hanging="{twips(14)}"/>',
        is_built_in=False,
    ),
    **{
        key: _ParagraphStyle(name, TABLE_SIZES[key], before=1, after=1, is_built_in=False)
        for key, name in (("TableText", "Table Text"), ("TableTextSmall", "Table Text Small"))
    },
}


def style_definitions(language: str) -> str:
    """The content of the part that holds the styles."""
    fonts = " ".join(f'w:{script}="{FONT}"' for script in ("ascii", "hAnsi", "eastAsia", "cs"))
    defaults = f'<w:rFonts {fonts}/><w:sz w:val="24"/><w:lang w:val="{language}"/>'
    return (
        f"<w:docDefaults><w:rPrDefault><w:rPr>{defaults}</w:rPr></w:rPrDefault></w:docDefaults>"
        '<w:style w:type="paragraph" w:default="1" w:styleId="Normal"><w:name w:val="Normal"/>'
        "<w:qFormat/><w:pPr><w:widowControl/></w:pPr></w:style>"
        + "".join(_paragraph_style(key, style) for key, style in _PARAGRAPH_STYLES.items())
        + _character_style("Strong", "Strong", "<w:b/>")
        + _character_style("FailedCheck", "Failed Check", '<w:b/><w:color w:val="9C0006"/>')
        + _table_styles()
    )


def list_definitions() -> str:
    """The content of the part that numbers the headings and marks the items of lists."""

    def level(number: int, style: str, form: str, text: str, indent: float) -> str:
        return (
            f'<w:lvl w:ilvl="{number}"><w:start w:val="1"/><w:numFmt w:val="{form}"/>'
            f'<w:pStyle w:val="{style}"/><w:lvlText w:val="{text}"/><w:lvlJc w:val="left"/>'
            f'<w:pPr><w:ind w:left="{twips(indent)}" w:hanging="{twips(indent)}"/></w:pPr></w:lvl>'
        )

    levels = {
        _HEADING_LIST: level(0, "Heading1", "decimal", "%1", 12)
        + level(1, "Heading2", "decimal", "%1.%2", 12),
        _DASH_LIST: level(0, "ListBullet", "bullet", "–", 6),
    }
    definitions = [
        f'<w:abstractNum w:abstractNumId="{key}"><w:multiLevelType w:val="multilevel"/>'
        f"{content}</w:abstractNum>"
        for key, content in levels.items()
    ]
    uses = [f'<w:num w:numId="{key}"><w:abstractNumId w:val="{key}"/></w:num>' for key in levels]
    return "".join(definitions + uses)


def _paragraph_style(key: str, style: _ParagraphStyle) -> str:
    origin = "" if style.is_built_in else ' w:customStyle="1"'
    spacing = f'<w:spacing w:before="{20 * style.before:.0f}" w:after="{20 * style.after:.0f}"/>'
    weight = "<w:b/>" if style.is_bold else ""
    return (
        f'<w:style w:type="paragraph"{origin} w:styleId="{key}"><w:name w:val="{style.name}"/>'
        f'<w:basedOn w:val="{style.based_on}"/><w:qFormat/>'
        f"<w:pPr>{style.leading}{spacing}{style.trailing}</w:pPr>"
        f'<w:rPr>{weight}<w:sz w:val="{2 * style.size:.0f}"/></w:rPr></w:style>'
    )


def _character_style(key: str, name: str, properties: str) -> str:
    return (
        f'<w:style w:type="character" w:styleId="{key}"><w:name w:val="{name}"/><w:qFormat/>'
        f"<w:rPr>{properties}</w:rPr></w:style>"
    )


def _table_styles() -> str:
    """A plain table, which sets a formula beside its number, and a ruled one."""
    margins = "".join(
        f'<w:{side} w:w="{twips(CELL_MARGIN)}" w:type="dxa"/>' for side in ("left", "right")
    )
    rules = "".join(
        f'<w:{side} w:val="single" w:sz="4" w:space="0" w:color="000000"/>'
        for side in ("top", "left", "bottom", "right", "insideH", "insideV")
    )
    cells = f"<w:tblCellMar>{margins}</w:tblCellMar>"
    return (
        '<w:style w:type="table" w:default="1" w:styleId="TableNormal">'
        f'<w:name w:val="Normal Table"/><w:tblPr>{cells}</w:tblPr></w:style>'
        '<w:style w:type="table" w:styleId="TableGrid"><w:name w:val="Table Grid"/>'
        f'<w:basedOn w:val="TableNormal"/><w:tblPr><w:tblBorders>{rules}</w:tblBorders>{cells}'
        "</w:tblPr></w:style>"
    )
