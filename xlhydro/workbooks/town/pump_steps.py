"""The worked examples of a town's boreholes and of the pumps that were chosen."""

import math
from collections.abc import Iterator
from functools import partial

from xlhydro.design.town.boreholes import Wells
from xlhydro.design.town.chain import TownDesign
from xlhydro.design.town.pumps import ChosenPumps
from xlhydro.hydraulics.pumps import HEAD_FLOW_PER_KILOWATT
from xlhydro.locale import Locale
from xlhydro.workbooks.note.steps import WorkedExample
from xlhydro.workbooks.town.demand_steps import section_example
from xlhydro.workbooks.town.inputs import TownInputs
from xlhydro.workbooks.town.joint_operation import JointResult
from xlhydro.workbooks.town.solve import SolvedTown
from xlhydro.workbooks.town.structure_steps import mains_pipe_steps


def pump_examples(
    solution: SolvedTown, inputs: TownInputs, locale: Locale
) -> Iterator[WorkedExample]:
    """The riser of a borehole, the units of each stage, and the power in the first case."""
    design, pumps = solution.design, solution.designed.pumps
    if design.wells:
        section = partial(section_example, inputs, locale, "station", "boreholes")
        yield _borehole(section(), design, design.wells)
        yield _riser(section(), design.duty.flow, design.wells, inputs)
    if pumps and (cases := solution.pumps.cases):
        title = locale.text("note_example", "pump_units", pump=pumps.top.pump.name)
        example = WorkedExample(locale, "joint_operation", title)
        _units(example, design, pumps)
        _power(example, next(iter(cases.values())))
        yield example


def _borehole(example: WorkedExample, design: TownDesign, wells: Wells) -> WorkedExample:
    site, flow, given = wells.given, design.duty.flow, example.given
    if design.loading.automatic:
        day = given("maximum_day", design.loading.demand.maximum, "m3/day", 0)
        hours, solved = day / given("pump_flow", flow, "m3/h", 1), design.loading.pumping_hours
        example.derive("pumping_hours", hours, "hours", 1, solved=solved, source="definition")
    pump = given("pump_level", site.pump_level, "m", 2)
    depth = given("pumping_level", site.pumping_level, "m", 2) - pump
    example.derive("submergence", depth, "m", 2, solved=site.submergence, source="definition")
    riser, solved = given("ground", site.ground, "m", 2) - pump, site.riser_length
    example.derive("riser_length", riser, "m", 1, solved=solved, source="definition")
    return example


def _riser(example: WorkedExample, flow: float, wells: Wells, inputs: TownInputs) -> WorkedExample:
    site, loss = wells.given, wells.riser_loss(flow)
    length = example.given("riser_length", site.riser_length, "m", 1)
    slope = mains_pipe_steps(
        example,
        inputs,
        flow=flow / wells.count,
        bore=wells.riser.bore,
        velocity=wells.riser_velocity(flow),
        slope=loss / site.riser_length,
    )
    example.derive("riser_loss", slope * length, "m", 2, solved=loss, source="definition")
    return example


def _units(example: WorkedExample, design: TownDesign, pumps: ChosenPumps) -> None:
    given, top = example.given, pumps.top
    flow = given("top_stage", top.duty.flow, "L/s", 1)
    if math.isfinite(needed := top.pump.units_needed(top.duty)):
        units = flow / given("unit_flow", top.duty.flow / needed, "L/s", 1)
        example.derive("needed_units", units, "", 2, solved=needed, source="parallel")
    if len(pumps.stages) > 1:
        lowest, lift = pumps.stages[0].duty, given("lift", design.duty.lift, "m", 2)
        share = given("stage_flow", lowest.flow, "L/s", 1) / flow
        head = lift + (given("pump_head", top.duty.head, "m", 2) - lift) * share**2
        example.derive("stage_head", head, "m", 2, solved=lowest.head, source="square_law")


def _power(example: WorkedExample, result: JointResult) -> None:
    running = result.case.running
    if running is None or not result.power > 0:
        return
    efficiency = running.pump.efficiency(result.flow / running.units / running.speed)
    # A slowed pump loses efficiency by a rule of its own.
    if efficiency and running.speed == 1:
        example.say("first_joint_case")
        weight = example.given("specific_weight", 1 / HEAD_FLOW_PER_KILOWATT, "kN/m3")
        flow = example.given("joint_flow", result.flow, "m3/s", 1, table_unit="L/s")
        power = weight * flow * example.given("joint_head", result.head, "m", 2)
        power /= example.given("efficiency", efficiency)
        example.derive("power", power, "kW", 1, solved=result.power, source="definition")
