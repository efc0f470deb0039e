"""What a main buys: its pumps, valves, chambers, sleeves and pipes."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

from xlhydro.design.transmission.model import PUMPED
from xlhydro.design.transmission.reach import Reach
from xlhydro.locale import Locale
from xlhydro.norms.catalogues import PipeSize
from xlhydro.sheets.results import Record, ResultTable
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.specification import items
from xlhydro.workbooks.specification.items import Purchase
from xlhydro.workbooks.specification.purchases import Purchases
from xlhydro.workbooks.specification.water_manholes import typed_hydrants, water_schedule
from xlhydro.workbooks.transmission.candidates import Candidate
from xlhydro.workbooks.transmission.inputs import MainInputs
from xlhydro.workbooks.transmission.results import SolvedMain


def list_purchases(inputs: MainInputs, solved: SolvedMain, context: Context) -> Purchases:
    """The items of the scheme that is built."""
    locale, scheme = items.metric(context.locale), built_scheme(solved)
    design, schedule = solved.study.schemes[scheme], water_schedule(context)
    assert design
    tables = {
        key: _of_scheme(solved.tables[key], scheme)
        for key in ("sections", "washouts", "air_valves", "profile", "crossings")
    }
    bought = [
        *_pumps(inputs, design.reaches, locale),
        *typed_hydrants(schedule, locale),
        *_section_valves(inputs, design.reaches, tables["sections"].as_json(), locale),
        *(
            items.valve_item(kind, row["size"], 1, locale)
            for kind in ("air_valve", "washout")
            for row in tables[f"{kind}s"].as_json()
        ),
        *(
            Purchase("other", fitting, locale.text("specification", fitting), 1)
            for fittings in tables["profile"]["fittings"]
            for fitting in fittings
            if fitting in ("break_chamber", "drop")
        ),
        *_pipes(inputs, design.reaches, locale),
        *items.sleeve_items(tables["crossings"], locale),
    ]
    key = "failed_scheme" if design.failures else "scheme"
    remarks = [locale.text("specification", key, scheme=scheme)]
    remarks.append(locale.text("specification", "main_left_out"))
    return Purchases(bought, remarks, schedule)


def built_scheme(solved: SolvedMain) -> str:
    """The best, unless a pipe was chosen or the best wins only by stations that have no price."""
    study = solved.study
    if solved.inputs.chosen or study.break_even_station_price is not None:
        return PUMPED
    return study.best_scheme or PUMPED


def _of_scheme(table: ResultTable, scheme: str) -> ResultTable:
    return table.take(at for at, row in enumerate(table.rows_in_si()) if row["scheme"] == scheme)


def _size(candidate: Candidate, locale: Locale) -> PipeSize | None:
    """The catalogue's size, if it has one. A pipe that the designer has named goes by its label."""
    pipe, size = candidate.pipe, candidate.catalogue_size
    if not pipe.name:
        return size
    return replace(size or PipeSize(pipe.size, "", pipe.bore), name=candidate.label(locale))


def _pipes(inputs: MainInputs, reaches: tuple[Reach, ...], locale: Locale) -> list[Purchase]:
    parts = ((part.pipe, reach.length_of(part)) for reach in reaches for part in reach.parts)
    return items.pipe_items(
        (
            (pipe.material, _size(inputs.by_pipe[pipe], locale), pipe.bore, length)
            for pipe, length in parts
        ),
        locale,
    )


def _pumps(inputs: MainInputs, reaches: tuple[Reach, ...], locale: Locale) -> Iterator[Purchase]:
    note = locale.text("specification", "station_duty")
    for reach in reaches:
        if reach.has_station:
            yield items.pump_item("pumps", inputs.main.flow, reach.head, 1, locale, note=note)


def _section_valves(
    inputs: MainInputs, reaches: tuple[Reach, ...], sections: list[Record], locale: Locale
) -> Iterator[Purchase]:
    """A valve between each two sections. Those at the ends belong to the stations and tanks."""
    for one, other in itertools.pairwise(sections):
        if one["end"] == other["start"]:
            pipe = next(each for each in reaches if one["end"] <= each.distance[-1] + 1e-6).pipe
            size = inputs.by_pipe[pipe].catalogue_size
            yield items.pipe_valve_item("valve", size, pipe.bore, 1, locale)
