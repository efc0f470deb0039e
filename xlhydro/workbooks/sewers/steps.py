"""The tables of steps 1 to 6, in the layouts of Tkachuk 2022, tables 5.3-5.8 and Г.1-Г.6."""

from dataclasses import replace

from xlhydro.design.sewers.checks import check
from xlhydro.design.sewers.first_pass import FirstPass
from xlhydro.sheets.results import ResultTable
from xlhydro.sheets.schema import Column
from xlhydro.sheets.write.blocks import Block, Heading, Note, ResultSheet
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.sewers import schema, sheets
from xlhydro.workbooks.sewers.inputs import SewerInputs
from xlhydro.workbooks.sewers.results import both_ends, flow_columns, pipe_names, sewer_table
from xlhydro.workbooks.sewers.schema import level, pair, sewer_column, slope
from xlhydro.workbooks.sewers.sheets import DIAMETER, FLOW, LENGTH, NAMES

STEP_KEYS = tuple(f"step_{number}" for number in range(1, 7))

_GUESSED = sewer_column("calculated_diameter", unit="mm", number_format="0")
_TERRAIN, _RECOMMENDED = slope("terrain_slope"), slope("recommended_slope")
_EXPEDIENT = slope("expedient_slope")
_RECOMMENDED_SIZE = replace(DIAMETER, term="sewer_recommended_diameter")
_PRELIMINARY = pair("preliminary_crown")
_COVER, _CROWN_LIMIT = replace(level("cover", 2), term="sewer_its_cover"), level("crown_limit", 2)
# Step 7 supersedes this design, so a limit that it misses is no failure.
_LEFT_TO_DO = replace(schema.CHECK, term="sewer_left_for_step_7")
_ADJOINING = 4
_OF_MANHOLES = (
    *schema.MANHOLES.inputs[:2],
    *(sewer_column(f"sewers_{at}", kind="id", term="sewer_adjoining") for at in range(_ADJOINING)),
    *(replace(_COVER, key=f"covers_{at}") for at in range(_ADJOINING)),
    _CROWN_LIMIT,
)
_OF_PIPES = {
    "step_3": (LENGTH, DIAMETER, *_PRELIMINARY, _TERRAIN),
    "step_4": (LENGTH, DIAMETER, _TERRAIN, _RECOMMENDED, _EXPEDIENT),
    "step_5": (
        *(LENGTH, _EXPEDIENT, DIAMETER, *_PRELIMINARY),
        *(*pair("refined_crown"), *pair("adopted_crown"), schema.SLOPE),
    ),
}


def step_tables(inputs: SewerInputs, first: FirstPass) -> dict[str, ResultTable]:
    """A table for each step."""
    sized = first.profile.sized
    crowns = both_ends(
        preliminary_crown=first.preliminary_crown,
        refined_crown=first.refined_crown,
        adopted_crown=first.adopted_crown,
    )
    known = ResultTable.of(
        [
            *pipe_names(inputs),
            *flow_columns(first.flows),
            *crowns,
            (_GUESSED, first.guessed_bore),
            (DIAMETER, sized.bore),
            (_TERRAIN, first.terrain_slope),
            (_RECOMMENDED, sized.recommended_slope),
            (_EXPEDIENT, first.expedient_slope),
            (schema.SLOPE, first.adopted_slope),
        ]
    )
    rain = sheets.rain_columns(known) if "area" in known else ()
    steps = {"step_2": (LENGTH, *rain, FLOW, _GUESSED, _RECOMMENDED_SIZE)} | _OF_PIPES
    laid = sewer_table(inputs, first.profile, check(first.profile))
    return {
        "step_1": _manhole_step(inputs, first),
        **{key: known.showing([*NAMES, *columns]) for key, columns in steps.items()},
        "step_6": laid.showing(
            [*sheets.hydraulic_columns(laid, is_final=False), schema.EXCAVATION]
        ),
    }


def _manhole_step(inputs: SewerInputs, first: FirstPass) -> ResultTable:
    tree = inputs.network.tree
    at_start, at_end = (_COVER.from_si(covers) for covers in first.profile.sized.covers)
    adjoining = [
        [(pipe, at_end[pipe]) for pipe in arriving]
        + ([] if leaving is None else [(leaving, at_start[leaving])])
        for arriving, leaving in zip(tree.arriving, tree.leaving, strict=True)
    ]
    return ResultTable.of(
        [
            (schema.MANHOLES.column("id"), inputs.node_ids),
            (schema.MANHOLES.column("ground"), inputs.network.manholes.ground),
            (
                Column("sewers", "text"),
                [[inputs.link_ids[at] for at, _ in each] for each in adjoining],
            ),
            (Column("covers", "text"), [[cover for _, cover in each] for each in adjoining]),
            (_CROWN_LIMIT, first.crown_limit),
        ]
    )


def _spread_out(manholes: ResultTable) -> ResultTable:
    """A column for each adjoining sewer and its cover. A manhole with more takes another row."""
    rows = []
    for record in manholes.rows_in_si():
        for first in range(0, len(record["sewers"]), _ADJOINING):
            cells = {
                f"{key}_{at}": value
                for key in ("sewers", "covers")
                for at, value in enumerate(record[key][first : first + _ADJOINING])
            }
            rows.append(record | cells)
    return ResultTable.from_records(_OF_MANHOLES, rows)


def steps_sheet(tables: dict[str, ResultTable], context: Context) -> ResultSheet:
    """The steps one under another."""
    laid = tables["step_6"]
    shown = tables | {
        "step_1": _spread_out(tables["step_1"]),
        "step_6": laid.showing([*laid.columns[:-2], _LEFT_TO_DO]),
    }
    blocks: list[Block] = [Note(context.text("sewer_steps_remark"))]
    for key in STEP_KEYS:
        blocks += [Heading(context.text(f"sewer_{key}_title")), shown[key]]
        if key == "step_2" and "area" in shown[key]:
            blocks.append(Note(context.text("sewer_step_2_remark")))
    blocks += sheets.legend(laid, context)
    blocks += [
        Heading(context.text("sewer_step_7_title")),
        Note(context.text("sewer_step_7_remark")),
    ]
    return ResultSheet("sewer_steps", context.text("sewer_steps_title"), blocks)
