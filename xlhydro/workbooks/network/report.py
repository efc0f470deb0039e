"""The Report sheet: every message, the proof of balance, and what was computed how."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from xlhydro.hydraulics.water import DESIGN_TEMPERATURE
from xlhydro.locale import Locale
from xlhydro.locale.laws import describe_law
from xlhydro.locale.vocabulary import Vocabulary
from xlhydro.network.solver import FLOW_TOLERANCE, HEAD_TOLERANCE
from xlhydro.norms.materials import MATERIALS
from xlhydro.version import __version__
from xlhydro.workbooks import styles
from xlhydro.workbooks.edits import Page
from xlhydro.workbooks.layout import Layout, titled
from xlhydro.workbooks.messages import SEVERITIES, Message
from xlhydro.workbooks.network import schema
from xlhydro.workbooks.network.inputs import NetworkInputs
from xlhydro.workbooks.network.results import CaseResults
from xlhydro.workbooks.tables import Column


def _text(term: str) -> Column:
    return Column(term, "text", width=66)


def _short(term: str) -> Column:
    return Column(term, "id")


def report_sheet(
    messages: Sequence[Message],
    inputs: NetworkInputs | None,
    results: Sequence[CaseResults],
    block: dict[str, str],
    locale: Locale,
) -> Layout:
    """The report. After a failure there are no `results`, and it holds the messages alone."""
    layout = titled(locale, locale.text("text", "report_title"), block)
    layout.page = Page(landscape=False)
    layout.line(f"xlhydro {__version__}", styles.REMARK)
    is_clean = not any(message.severity != "info" for message in messages)
    layout.line(verdict(bool(results), messages, locale), styles.GOOD if is_clean else styles.BAD)
    if messages:
        _messages(layout, messages)
    if inputs and results:
        _balance(layout, inputs, results)
        _methods(layout, inputs)
        _sizes(layout, inputs)
        _basis(layout, inputs)
    return layout


def verdict(is_solved: bool, messages: Sequence[Message], locale: Locale) -> str:
    """The outcome in a few words."""
    counts = Counter(message.severity for message in messages)
    if not is_solved:
        return locale.text("text", "not_solved", count=counts["error"])
    key = "solved_with_warnings" if counts["warning"] else "solved"
    return locale.text("text", key, count=counts["warning"])


def _table(
    layout: Layout, key: str, columns: Sequence[Column], rows: Sequence[Sequence[object]]
) -> int:
    layout.section(key)
    data = {column.key: [row[at] for row in rows] for at, column in enumerate(columns)}
    return layout.table(columns, data)


def _messages(layout: Layout, messages: Sequence[Message]) -> None:
    severity = Column("severity", "id", names=Vocabulary("severity", SEVERITIES))
    columns = [_text("message"), severity, schema.CASE, _short("sheet"), _short("cell")]
    rows = [(each.text(layout.locale), each.severity, each.case, *each.place) for each in messages]
    header = _table(layout, "messages", columns, rows)
    grave = [row for row, each in enumerate(messages) if each.severity != "info"]
    layout.accent(header, grave, [1], styles.failed(severity.style(styles.BODY)))


def _balance(layout: Layout, inputs: NetworkInputs, results: Sequence[CaseResults]) -> None:
    def label(key: str, **details: object) -> str:
        return layout.locale.text("text", key, **details)

    rows: list[tuple[object, ...]] = []
    for each in results:
        case, solution, summary = each.solved.case.id, each.solved.solution, each.tables["cases"]
        node = inputs.node_ids[int(np.argmax(np.abs(solution.flow_residual)))]
        pipe = inputs.link_ids[int(np.argmax(np.abs(np.nan_to_num(solution.head_residual))))]
        worst_flow, worst_head = summary["flow_residual"][0], summary["head_residual"][0]
        heading = label("worst_head", iterations=solution.iterations)
        rows.append((label("worst_flow"), case, worst_flow, 1000 * FLOW_TOLERANCE, node))
        rows.append((heading, case, worst_head, HEAD_TOLERANCE, pipe))
    value, limit = (Column(key, number_format="0.0E+00") for key in ("value", "tolerance"))
    _table(layout, "balance", [_text("residual"), schema.CASE, value, limit, _short("at")], rows)


def _methods(layout: Layout, inputs: NetworkInputs) -> None:
    locale = layout.locale
    pipes: dict[tuple[str, str], set[int]] = {}
    for case in inputs.cases:
        for law in case.laws:
            key = describe_law(law.method, law.material, law.group.law, locale), law.method
            pipes.setdefault(key, set()).update(law.group.pipes.tolist())
    rows = [(*key, len(members)) for key, members in pipes.items()]
    _table(layout, "methods", [_text("formula"), _short("method"), Column("pipe_count")], rows)


def _sizes(layout: Layout, inputs: NetworkInputs) -> None:
    found = {
        (material, size.dn, size.pipe_class, size.bore)
        for case in inputs.cases
        for material, size in zip(inputs.pipes.column("material", case.id), case.sizes, strict=True)
        if size
    }
    rows = [
        (
            layout.locale.text("catalogue", MATERIALS[material].catalogue, material=material),
            dn,
            pipe_class or None,
            1000 * bore,
        )
        for material, dn, pipe_class, bore in sorted(found)
    ]
    if rows:
        dn, bore = map(schema.PIPES.column, ("dn", "bore"))
        columns = [_text("catalogue"), dn, schema.PIPE_CLASS_SHOWN, bore]
        _table(layout, "sizes", columns, rows)


def _basis(layout: Layout, inputs: NetworkInputs) -> None:
    locale, settings = layout.locale, inputs.settings
    temperature = settings.values["temperature"]
    lines = [
        locale.text("text", "basis_solver"),
        locale.text("text", "basis_losses"),
        locale.text("text", "basis_default_temperature", value=DESIGN_TEMPERATURE)
        if temperature is None
        else locale.text("text", "basis_temperature", value=temperature),
        locale.text("text", "basis_limits", **vars(inputs.limits)),
    ]
    used = [data for data in inputs.system.values() if data.rows]
    if "pumps" in inputs.system and inputs.system["pumps"].rows:
        lines.append(locale.text("text", "basis_pumps"))
    lines += [
        locale.text(
            "text", "basis_demands", case=case.id, form=law.form, exponents=list(law.exponents)
        )
        for case in inputs.cases
        if (law := case.demand_law).form != "fixed"
    ]
    for data in filter(None, (inputs.nodes, inputs.pipes, inputs.case_table, *used)):
        read = [
            f"{data.header_place(at).cell} → {data.table.column(key).header(locale, case)}"
            for (key, case), at in data.positions.items()
        ]
        lines.append(
            locale.text("text", "basis_columns", sheet=data.sheet.name, read="; ".join(read))
        )
    _table(layout, "basis", [_text("assumption")], [(line,) for line in lines])
