"""The job "The estate" as a drawing.

``python -m tests.plans.estate`` renews the tutorial's drawing and its picture.
"""

import random

from ezdxf.addons.drawing import Frontend, RenderContext, config
from ezdxf.addons.drawing.matplotlib import MatplotlibBackend
from ezdxf.enums import TextEntityAlignment
from matplotlib.figure import Figure

from tests.books import ROOT
from tests.plans.files import new_drawing
from tests.printed import printed

DRAWING = ROOT / "docs" / "examples" / "estate.dxf"
_COLOURS = {"SEWER": 1, "MANHOLES": 1, "NAMES": 7, "SPOT LEVELS": 8, "HOUSES": 5}
# One branch is drawn against the flow, and the other stops short of its manhole.
_LINES = [[(0, 0), (875, 0)], [(120, 0), (120, 140)], [(280, 140), (280, 0.3)]]


def estate_drawing():
    document, space = new_drawing("R2000")
    for name, colour in _COLOURS.items():
        document.layers.add(name, color=colour)

    def write(text, layer, x, y, height=5, align=TextEntityAlignment.LEFT):
        space.add_text(text, height=height, dxfattribs={"layer": layer}).set_placement(
            (x, y), align=align
        )

    def spot_level(x, y, level):
        space.add_point((x, y), {"layer": "SPOT LEVELS"})
        write(f"{level:.2f}", "SPOT LEVELS", x + 3, y - 6, height=3.5)

    for points in _LINES:
        space.add_lwpolyline(points, dxfattribs={"layer": "SEWER"})
    job, rng = printed("estate_manholes"), random.Random(1)
    for name, level, x, y, persons in zip(
        job.manhole, job.ground, job.x, job.y, job.persons, strict=True
    ):
        space.add_circle((x, y), 1.5, {"layer": "MANHOLES"})
        write(str(name), "NAMES", x + 3, y + 3)
        spot_level(x, y, level)
        if persons:
            east, north = (x - 22, y) if y else (x, -22)
            corners = [(east + a, north + b) for a, b in ((-12, -6), (12, -6), (12, 6), (-12, 6))]
            space.add_lwpolyline(corners, close=True, dxfattribs={"layer": "HOUSES"})
            write(f"{persons:.0f}", "HOUSES", east, north, align=TextEntityAlignment.MIDDLE_CENTER)
    for x in range(-20, 900, 100):
        for y in (-45, 55, 160):
            spot_level(
                x + (60 if y == 55 else 0), y, 100 + max(x - 450, 0) / 1200 + rng.uniform(-0.1, 0.1)
            )
    write("lift station", "NAMES", 458, 12)
    write("outfall", "NAMES", 878, 12)
    return document


def main():
    DRAWING.parent.mkdir(exist_ok=True)
    document = estate_drawing()
    document.saveas(DRAWING)
    figure = Figure((16, 4))
    axes = figure.add_axes((0, 0, 1, 1))
    look = config.Configuration(background_policy=config.BackgroundPolicy.WHITE)
    backend = MatplotlibBackend(axes, adjust_figure=False)
    Frontend(RenderContext(document), backend, look).draw_layout(document.modelspace())
    axes.set(xlim=(-30, 915), ylim=(-62, 172))
    figure.savefig(ROOT / "docs" / "pictures" / "estate-plan.png", dpi=100)


if __name__ == "__main__":
    main()
