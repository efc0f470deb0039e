"""The mains, tower, reservoirs and pumps as lists of values."""

from dataclasses import replace
from typing import Any

from xlhydro.design.town import detailing
from xlhydro.design.town.chain import TownDesign
from xlhydro.design.town.station import Duty
from xlhydro.sheets.results import ResultTable
from xlhydro.sheets.schema import Column
from xlhydro.workbooks.columns import PIPE_CLASS_SHOWN, VELOCITY
from xlhydro.workbooks.report import GREATEST_PRESSURE, RATING_SHOWN
from xlhydro.workbooks.town import schema
from xlhydro.workbooks.town.inputs import TownInputs
from xlhydro.workbooks.town.schema import nominal_size, town_column

_CHOICE = schema.COLUMNS["choices"]


def _volume(key: str, owner: str) -> Column:
    return town_column(key, "m3", 1, term=f"town_{owner}_{key}")


def _height(key: str, owner: str) -> Column:
    return town_column(key, "m", 2, term=f"town_{owner}_{key}")


def _chosen(key: str, choice: str) -> Column:
    return replace(_CHOICE[choice], key=key)


def mains_table(design: TownDesign, inputs: TownInputs) -> ResultTable:
    """Section 4.1, with the protection against surge."""
    mains = design.mains
    norms = inputs.choices.norms
    damper = detailing.surge_damper(mains.size.dn, design.duty.lift, norms) or {}
    return ResultTable.one_row(
        [
            (replace(schema.COLUMNS["town"]["main_length"], key="length"), mains.given.length),
            (_chosen("lines", "main_lines"), mains.lines),
            (_chosen("material", "main_material"), mains.given.line.material),
            (town_column("economic_diameter", "mm", 0), mains.economic_bore),
            (_chosen("dn", "main_size"), mains.size.dn),
            (replace(PIPE_CLASS_SHOWN, term="town_main_class"), mains.size.pipe_class or None),
            (RATING_SHOWN, mains.size.rating),
            (GREATEST_PRESSURE, design.mains_pressure),
            (_chosen("ks", "main_ks"), mains.given.ks),
            (VELOCITY, mains.velocity(design.duty.flow)),
            (town_column("resistance", "s2/m5", 2, term="town_mains_resistance"), mains.resistance),
            (town_column("needed_sections", digits=2), mains.raw_sections),
            (town_column("sections"), mains.sections),
            (town_column("cross_connections"), mains.sections and mains.sections - 1),
            (town_column("emergency_volume", "m3", 0), mains.emergency_volume),
            (nominal_size("relief_valve", digits=0), detailing.relief_valve(mains.size.dn, norms)),
            (nominal_size("damper_size", term="norm_damper_size"), damper.get("damper_size")),
            (town_column("damper_count", term="norm_damper_count"), damper.get("damper_count")),
        ]
    )


def tower_table(design: TownDesign) -> ResultTable:
    """Section 4.2.1. It has no record if there is no tower."""
    if not (tower := design.tower):
        return ResultTable.from_rows([town_column("count")], [])
    tank, pipes = tower.tank, tower.pipework
    regulating, fire = _volume("regulating_volume", "tank"), _volume("fire_volume", "tank")
    switching, start = None, None
    if design.loading.automatic:
        regulating = replace(regulating, term="town_reservoir_regulating_volume")
        switching, start = tank.switching_volume, tower.start_level
    if design.wells:
        fire = replace(fire, term="town_tank_whole_fire_volume")
    return ResultTable.one_row(
        [
            (_volume("full_volume", "tank"), tank.full_volume),
            (_volume("switching_volume", "tank"), switching),
            (regulating, tank.regulating_volume),
            (fire, tank.fire_volume),
            (_volume("needed_volume", "tank"), tank.regulating_volume + tank.fire_volume),
            (_chosen("count", "tower_count"), tank.count),
            (_chosen("volume", "tank_volume"), tank.volume),
            (_chosen("diameter", "tank_diameter"), tank.diameter),
            (_chosen("cone", "tank_cone"), tank.cone or None),
            (_height("fire_depth", "layer"), tank.fire_depth),
            (_chosen("fire_layer", "tank_fire_layer"), tank.fire_layer),
            (_height("regulating_depth", "layer"), tank.regulating_depth),
            (_chosen("regulating_layer", "tank_regulating_layer"), tank.regulating_layer),
            (town_column("needed_shaft", "m", 2), tower.needed_shaft),
            (_CHOICE["shaft"], tower.shaft),
            *(
                (_height(key, "tank"), getattr(tower, key))
                for key in ("floor_level", "lowest_level", "highest_level")
            ),
            (_height("start_level", "tank"), start),
            (town_column("pipe_flow", "L/s", 1), pipes.flow),
            (nominal_size("pipe_size", digits=0), pipes.size),
            (town_column("pipe_velocity", "m/s", 2), pipes.velocity),
            (town_column("overflow", "L/s", 1), pipes.overflow),
            *(
                (nominal_size(key, digits=0), getattr(pipes, key))
                for key in ("overflow_size", "drain_size")
            ),
        ]
    )


def reservoir_table(design: TownDesign) -> ResultTable:
    """Section 4.2.2. It has no record if the source is boreholes."""
    if not (found := design.reservoirs):
        return ResultTable.from_rows([town_column("count")], [])
    volumes = {
        key: getattr(found, key) for key in ("regulating_volume", "own_use_volume", "fire_volume")
    }
    depths = ("regulating_depth", "own_use_depth", "fire_depth")
    levels = ("highest_level", "lowest_level", "floor_level")
    return ResultTable.one_row(
        [
            *((_volume(key, "reservoir"), volume) for key, volume in volumes.items()),
            (_volume("needed_volume", "reservoir"), sum(volumes.values())),
            (_chosen("count", "reservoir_count"), found.count),
            (_chosen("volume", "reservoir_volume"), found.standard["volume"]),
            *(
                (town_column(key, "m", term=f"norm_{key}"), found.standard[key])
                for key in ("length", "width", "depth")
            ),
            *((_height(key, "layer"), getattr(found, key)) for key in depths),
            (_chosen("fire_layer", "reservoir_fire_layer"), found.fire_layer),
            *((_height(key, "reservoir"), getattr(found, key)) for key in levels),
        ]
    )


def borehole_table(design: TownDesign) -> ResultTable:
    """The boreholes and their risers. It has no record if the source is reservoirs."""
    if not (wells := design.wells):
        return ResultTable.from_rows([town_column("count")], [])
    given, flow, fact = wells.given, design.duty.flow, schema.COLUMNS["town"]
    return ResultTable.one_row(
        [
            (town_column("count", term="town_borehole_count"), wells.count),
            (replace(fact["borehole_ground"], key="ground"), given.ground),
            (fact["pumping_level"], given.pumping_level),
            (fact["pump_level"], given.pump_level),
            (town_column("submergence", "m", 2), given.submergence),
            (town_column("flow", "L/s", 2, term="town_borehole_flow"), flow / wells.count),
            (replace(fact["borehole_yield"], key="yield"), given.safe_yield),
            (town_column("hours_run", digits=1), design.loading.pumping_hours),
            (town_column("riser_length", "m", 1), given.riser_length),
            (_CHOICE["riser_size"], wells.riser.dn),
            (town_column("riser_velocity", "m/s", 2), wells.riser_velocity(flow)),
            (town_column("riser_pressure", "m", 1), design.greatest_head),
            (RATING_SHOWN, wells.riser.rating),
        ]
    )


def pump_tables(design: TownDesign, inputs: TownInputs) -> dict[str, ResultTable]:
    """Section 4.3: the duty pumps, and the duty in a fire."""

    def parts(duty: Duty, owner: str) -> list[tuple[Column, Any]]:
        losses = ["lift", "station_loss", "mains_loss", "network_loss"]
        if design.wells:
            losses.insert(1, "riser_loss")
        return [
            (town_column("flow", "L/s", 1, term=f"town_{owner}_supply"), duty.flow),
            *((_height(key, "pump"), getattr(duty, key)) for key in losses),
            (_height("head", f"{owner}_pump"), duty.head),
        ]

    count, standby = (
        inputs.choices.taken("duty_pumps"),
        inputs.cells.named["town"].values["standby_pumps"],
    )
    greatest = town_column("greatest_head", "m", 2)
    if design.wells:
        greatest = replace(greatest, term="town_filling_head")
    counts = [
        (greatest, design.greatest_head if design.tower else None),
        (_chosen("count", "duty_pumps"), count),
        (town_column("unit_flow", "m3/h", 1), design.duty.flow / count),
        (replace(schema.COLUMNS["town"]["standby_pumps"], key="standby"), standby),
    ]
    no_fire_pumps = ResultTable.from_rows([town_column("flow")], [])
    fire = design.fire_duty
    return {
        "duty_pumps": ResultTable.one_row([*parts(design.duty, "duty"), *counts]),
        "fire_pumps": ResultTable.one_row(parts(fire, "fire")) if fire else no_fire_pumps,
    }
