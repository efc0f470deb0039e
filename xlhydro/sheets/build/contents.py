"""The sheet on which a template opens: links to its sheets, with inputs apart from results."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from xlhydro.locale import Locale
from xlhydro.sheets import styles
from xlhydro.sheets.grid import quoted
from xlhydro.sheets.styles import Style
from xlhydro.sheets.write.contents import (
    CONTENTS_HEADER_ROW,
    INPUT_COLUMN,
    REFERENCE_COLUMN,
    RESULT_COLUMN,
    link_style,
)
from xlhydro.sheets.write.layout import text_height

_WIDTH = 32


def fill_contents(
    sheet: Any,
    format_of: Callable[..., Any],
    locale: Locale,
    *,
    inputs: Sequence[str],
    reference: Sequence[str],
    has_results: bool,
) -> None:
    """Write the hint and the links. Solve lists the results, since it adds their sheets."""
    columns = {
        INPUT_COLUMN: ("inputs", inputs, styles.HEADER, styles.INPUT),
        RESULT_COLUMN: ("results", (), styles.RESULT_HEADER, styles.RESULT),
        REFERENCE_COLUMN: ("reference", reference, styles.HEADER, styles.BODY),
    }
    if not has_results:
        columns[RESULT_COLUMN] = columns.pop(REFERENCE_COLUMN)
    sheet.set_column(0, len(columns) - 1, _WIDTH)
    hint = locale.text("hint", "contents" if has_results else "contents_of_calculator")
    remark: Style = replace(styles.REMARK, wrap=True)
    sheet.merge_range(1, 0, 1, len(columns) - 1, hint, format_of(remark, "top"))
    sheet.set_row(1, text_height(hint, _WIDTH * len(columns)))
    sheet.set_row(CONTENTS_HEADER_ROW - 1, 6)
    for position, (key, names, header, body) in columns.items():
        heading = locale.text("text", f"contents_{key}")
        sheet.write(CONTENTS_HEADER_ROW, position, heading, format_of(header))
        for row, name in enumerate(names, start=CONTENTS_HEADER_ROW + 1):
            target = f"internal:{quoted(name)}!A1"
            sheet.write_url(row, position, target, format_of(link_style(body)), name)
