"""From a plan's network to a new workbook, with the sheets Columns and Plan check."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import shapely

from xlhydro.errors import Fault
from xlhydro.exchange.plans.attributes import Attributes
from xlhydro.exchange.plans.columns import ShownAttribute, report_read, show_attributes
from xlhydro.exchange.plans.features import check_count, number_in
from xlhydro.exchange.plans.flaws import PlanLog
from xlhydro.exchange.plans.model import PLAN_TABLES, PlanNetwork
from xlhydro.exchange.plans.placing import Placing
from xlhydro.locale import Locale
from xlhydro.sheets import styles
from xlhydro.sheets.build.template import Template
from xlhydro.sheets.messages import NOWHERE, Log
from xlhydro.sheets.read.answers import ANSWER_SHEET
from xlhydro.sheets.read.link_names import with_default_ids
from xlhydro.sheets.write.layout import text_height
from xlhydro.sheets.write.questions import ANSWER_WIDTHS, as_many_as_fit
from xlhydro.workbooks.network.content import Content
from xlhydro.workbooks.network.system_schema import VERTICES
from xlhydro.workbooks.template import build_template

# Bends that move a pipe by less than this [m] do not show on a drawing.
_LEAST_BEND = 0.01
_MOST_ROWS = 500_000
_MOST_CELLS = 6_000_000
_MOST_LISTED = 100_000
_LENGTH_DIGITS, _PLACE_DIGITS = 3, 4
# These belong to one end of a sewer, or to its whole length.
_OF_WHOLE_LINE = ("invert_start", "invert_end", "ground_start", "ground_end", "end_cover", "zeta")
_CHECK_WIDTHS = (16, 120)


def plan_workbook(
    network: PlanNetwork, project: str, notes: PlanLog, locale: Locale, *, has_button: bool
) -> bytes:
    """The workbook. It is not solved, since a plan seldom has all that Solve needs."""
    node_table, pipe_table = PLAN_TABLES[network.kind]
    graph, ids, log = network.graph, network.node_ids, notes.log
    check_count(max(len(ids), len(graph.ends)), _MOST_ROWS)
    starts, ends = ([ids[node] for node in side] for side in graph.ends.T.tolist())
    pipe_ids = with_default_ids(network.pipe_ids, zip(starts, ends, strict=True))
    x, y = graph.points.round(_PLACE_DIGITS).T
    lengths = network.graph.lengths.round(_LENGTH_DIGITS)
    nodes: dict[str, Any] = {"id": ids, "x": x, "y": y} | network.node_inputs
    pipes: dict[str, Any] = {
        "id": pipe_ids,
        "from": starts,
        "to": ends,
        "length": lengths,
    } | network.pipe_inputs

    is_in_feet = Placing(notes.frame).unit == "ft"
    is_recut = network.is_turned or len(np.unique(graph.source)) < len(graph.source)
    rows: dict[str, Any] = {VERTICES.key: _bends(network, pipe_ids)}
    shown: dict[str, list[ShownAttribute]] = {}
    for table, inputs, records in (
        (node_table, nodes, network.node_records),
        (pipe_table, pipes, network.pipe_records),
    ):
        if table == node_table and "persons" in inputs and network.kind == "network":
            persons, name = inputs.pop("persons").tolist(), locale.name("column", "sewer_persons")
            records = [
                {**record, name: each} for record, each in zip(records, persons, strict=True)
            ]
        attributes = Attributes(table, records, is_in_feet=is_in_feet)
        if len(records) * len(attributes.names) > _MOST_CELLS:
            raise Fault("plan_too_many_cells", limit=_MOST_CELLS)
        shown[table.key] = listed = show_attributes(attributes, inputs.keys(), locale, log)
        columns = dict(inputs) | {each.column.key: attributes.values(each.name) for each in listed}
        if table == pipe_table and is_recut:
            shown[table.key] = [_for_pieces(each, columns, network, log) for each in listed]
        report_read(shown[table.key], table.key, locale, log)
        rows[table.key] = _rows(columns)

    content = Content(
        project,
        rows,
        notes.frame.as_settings(),
        attributes={key: [each.column for each in listed] for key, listed in shown.items()},
        replaced={
            key: [e.meant.key for e in listed if e.meant and e.verdict == "read"]
            for key, listed in shown.items()
        },
        is_new_design=True,
    )
    add_more = partial(_add_sheets, shown=shown, notes=notes)
    return build_template(
        network.kind,
        locale,
        is_blank=True,
        has_button=has_button,
        add_more=add_more,
        content=content,
    )


def _for_pieces(
    shown: ShownAttribute, columns: dict[str, Any], network: PlanNetwork, log: Log
) -> ShownAttribute:
    """An attribute where lines were split or turned, so that it may not hold for each pipe."""
    key = shown.meant.key if shown.meant and shown.verdict == "read" else None
    if key in _OF_WHOLE_LINE:
        log.add("warning", "plan_attribute_of_line", NOWHERE, name=shown.name)
        return replace(shown, verdict="unused", unit=None)
    if key == "area":
        areas = np.array(list(map(number_in, columns[shown.column.key])), dtype=float)
        columns[shown.column.key] = areas * network.shares
    return shown


def _rows(columns: Mapping[str, Any]) -> list[dict[str, Any]]:
    lists = (each.tolist() if isinstance(each, np.ndarray) else each for each in columns.values())
    return [
        {key: value for key, value in zip(columns, values, strict=True) if not _is_blank(value)}
        for values in zip(*lists, strict=True)
    ]


def _is_blank(value: object) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


def _bends(network: PlanNetwork, pipe_ids: Sequence[str]) -> list[dict[str, Any]]:
    shapes = shapely.simplify(network.graph.shapes, _LEAST_BEND, preserve_topology=False)
    points, pipe = shapely.get_coordinates(shapes, return_index=True)
    is_bend = (np.diff(pipe, prepend=-1) == 0) & (np.diff(pipe, append=-1) == 0)
    if is_bend.sum() > _MOST_ROWS:
        raise Fault("plan_too_many_bends", limit=_MOST_ROWS)
    x, y = points[is_bend].round(_PLACE_DIGITS).T
    return _rows({"id": [pipe_ids[each] for each in pipe[is_bend].tolist()], "x": x, "y": y})


def _add_sheets(
    template: Template, shown: Mapping[str, Sequence[ShownAttribute]], notes: PlanLog
) -> None:
    if any(shown.values()):
        _add_answers(template, shown)
    _add_check(template, notes)


def _add_answers(template: Template, shown: Mapping[str, Sequence[ShownAttribute]]) -> None:
    """Add the sheet Columns, with a row for each attribute."""
    locale = template.locale
    declined = locale.name("word", "not_input")
    tables = {table.key: table for pair in PLAN_TABLES.values() for table in pair}
    listed = [(tables[key], each) for key, attributes in shown.items() for each in attributes]
    rows = []
    for table, each in listed:
        meant = locale.name("column", each.meant.term) if each.meant else ""
        rows.append(
            {
                "sheet": locale.name("sheet", table.key),
                "heading": each.column.header(locale),
                "read_as": {"read": meant, "open": None}.get(each.verdict, declined),
                "unit": each.unit and locale.name("unit", each.unit),
                "answer_hint": locale.text(
                    "text", f"plan_column_{each.verdict}", column=meant, word=declined
                ),
            }
        )
    sheet = template.add_sheet(ANSWER_SHEET)
    sheet.freeze_panes(1, 0)
    for position, (term, width) in enumerate(ANSWER_WIDTHS.items()):
        sheet.set_column(position, position, width)
        sheet.write(0, position, locale.name("column", term), template.format(styles.HEADER))
    for row, ((table, _), values) in enumerate(zip(listed, rows, strict=True), start=1):
        for position, (term, value) in enumerate(values.items()):
            style = styles.INPUT if term in ("read_as", "unit") else styles.BODY
            sheet.write(
                row, position, value, template.format(replace(style, number_format="@", wrap=True))
            )
        sheet.set_row(
            row, text_height(str(values["answer_hint"]), ANSWER_WIDTHS["answer_hint"]) + 4
        )
        names = (locale.name("column", c.term) for c in table.without("id", "from", "to", "x", "y"))
        choices = as_many_as_fit([declined, *names])
        sheet.data_validation(
            row, 2, row, 2, {"validate": "list", "source": choices, "show_error": False}
        )


def _add_check(template: Template, notes: PlanLog) -> None:
    """Add the list of what was assumed and what is doubtful. The report of Solve would lose it."""
    locale, messages = template.locale, notes.in_order()[:_MOST_LISTED]
    sheet = template.add_sheet("plan_check")
    sheet.write(0, 0, locale.name("sheet", "plan_check"), template.format(styles.TITLE))
    sheet.write(1, 0, locale.text("hint", "plan_check"), template.format(styles.REMARK))
    for position, width in enumerate(_CHECK_WIDTHS):
        sheet.set_column(position, position, width)
    body = replace(styles.BODY, wrap=True)
    for row, message in enumerate(messages, start=3):
        text, is_note = message.text(locale), message.severity == "info"
        label = body if is_note else replace(body, bold=True)
        sheet.write(row, 0, locale.name("severity", message.severity), template.format(label))
        sheet.write(row, 1, text, template.format(body))
        sheet.set_row(row, text_height(text, _CHECK_WIDTHS[1]) + 4)
    if any(message.severity == "warning" for message in messages):
        sheet.activate()
