"""The drawings of a town: a scheme of each design case, and the piezometric profile."""

from collections import defaultdict

from xlhydro.drawing.geometry import DrawingSheet
from xlhydro.drawing.schemes.model import Structure
from xlhydro.locale import identify
from xlhydro.sheets.results import Record
from xlhydro.workbooks.draw.job import Job
from xlhydro.workbooks.draw.plans import scheme_sheets
from xlhydro.workbooks.draw.water import WaterCase, water_scheme
from xlhydro.workbooks.draw.water_profile import asked_route, piezometric_sheets
from xlhydro.workbooks.town.inputs import TownInputs
from xlhydro.workbooks.town.schema import case_name
from xlhydro.workbooks.town.solve import SolvedTown


def draw(inputs: TownInputs, solution: SolvedTown, job: Job) -> list[DrawingSheet]:
    """The sheets, or none once the faults are logged."""
    town = inputs.town
    if town.is_village:
        job.subject = job.say("subject_village")
    cases = {key: _case(job, inputs, solution, key) for key in solution.cases}
    chosen = job.chosen(list(cases), lambda key, typed: bool(identify("town_case", (key,), typed)))
    own_route = solution.cases["peak"].tables["route"]["id"]
    route = asked_route(job, cases["peak"]) or own_route
    if job.log.has_errors:
        return []
    schemes = [water_scheme(job, cases[key]) for key in chosen]
    sheets = scheme_sheets(job, inputs.cells.tables["nodes"], cases["peak"].links, schemes)
    if len(route) > 1:
        sheets += piezometric_sheets(job, list(cases.values()), route, town.laying_depth)
    return sheets


def _case(job: Job, inputs: TownInputs, solution: SolvedTown, key: str) -> WaterCase:
    town, ids, typed = inputs.town, inputs.ids["nodes"], inputs.cells.tables
    feed, tower = ids[town.feed], None if town.tower is None else ids[town.tower]

    def rows(table: str) -> list[Record]:
        if table in solution.cases[key].tables:
            return solution.cases[key].tables[table].as_json()
        return [row for row in solution.tables[table].as_json() if row["case"] == key]

    (summary,), (load,) = rows("cases"), rows("loads")
    structures, remarks = defaultdict(list), defaultdict(list)
    supply = job.say("gives", flow=job.figure(load["from_pumps"], unit="L/s"))
    structures[feed].append(Structure("borehole" if town.boreholes else "station", (supply,)))
    if tower is not None:
        flow = job.figure(abs(load["from_tower"]), unit="L/s")
        way = (
            "idle"
            if flow == job.figure(0, unit="L/s")
            else "gives"
            if load["from_tower"] > 0
            else "takes"
        )
        structures[tower].append(Structure("tower", (job.say(way, flow=flow),)))
    for row in rows("draws"):
        if row["id"] in structures:
            own = row["demand"] + (row["fire_flow"] or 0.0)
            remarks[row["id"]].append(job.say("own_draw", flow=job.figure(own, unit="L/s")))
        if row["fire_flow"]:
            remarks[row["id"]].append(
                job.say("with_fire", flow=job.figure(row["fire_flow"], unit="L/s"))
            )
    return WaterCase(
        case_name(key, job.locale),
        job.locale.text("town_case_title", key),
        summary,
        rows("nodes"),
        rows("links"),
        rows("loops"),
        dictating=[summary["dictating_node"]],
        structures=structures,
        remarks=remarks,
        natural_ground=dict(zip(ids, typed["nodes"].numbers("natural_ground"), strict=True)),
        beddings=dict(zip(inputs.ids["pipes"], typed["pipes"].column("bedding"), strict=True)),
    )
