"""A plan that is made into a workbook comes out of it where it was."""

import json

import pytest

import xlhydro
from tests.export.test_gis import each_format, exported
from tests.sewers.sheets import fill_in

LINE = [(26.25, 50.62), (26.251, 50.6205), (26.253, 50.6205)]


@each_format
def test_a_bent_pipe_in_degrees_returns_within_a_millimetre(suffix, tmp_path):
    feature = {"type": "Feature", "properties": {"id": "p1", "dn": 160, "material": "PVC"}}
    feature["geometry"] = {"type": "LineString", "coordinates": LINE}
    plan, book = tmp_path / "plan.geojson", tmp_path / "network.xlsx"
    plan.write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))
    xlhydro.convert(plan, book)
    nodes = [{"Ground, m": 100, "Fixed level, m": 130}, {"Ground, m": 100, "Demand, L/s": 3}]
    fill_in(book, Nodes=nodes)
    _, layers, system = exported(book, suffix)
    pipe = layers["links"]["p1"]
    assert (system.to_epsg(), pipe["flow"]) == (4326, 3)
    assert pipe["points"] == [pytest.approx(point, abs=1e-8) for point in LINE]
