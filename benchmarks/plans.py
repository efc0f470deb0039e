"""How Convert grows with a plan: ``python -m benchmarks.plans [LINES ...]``.

Each plan is an untidy grid of streets with a survey and demands, each of as many points as there
are nodes. The time is the processor's, for the whole command. The peer is the library that only
reads the same file.
"""

import sys
import tempfile
from pathlib import Path

import shapefile
import shapely

from benchmarks.processes import measure
from tests.plans import untidy
from tests.plans.files import write_geojson

# About this many lines are drawn for each node.
_LINES_A_NODE = 1.32
_PEERS = {
    ".dxf": "import ezdxf, sys; ezdxf.readfile(sys.argv[1])",
    ".shp": "import shapefile, sys; shapefile.Reader(sys.argv[1]).shapeRecords()",
    ".geojson": "import json, sys; json.load(open(sys.argv[1]))",
}


def write_plans(folder: Path, wanted: int) -> int:
    """Write one network in each format, and give its number of lines."""
    network = untidy.streets(round((wanted / _LINES_A_NODE) ** 0.5), seed=1)
    lines = untidy.untidy_lines(network, seed=1)
    untidy.untidy_drawing(folder / "plan.dxf", network, seed=1)
    values = {"DN": 150, "Material": "steel"}
    write_geojson(folder / "plan.geojson", *((shapely.LineString(p).wkt, values) for p in lines))
    with shapefile.Writer(folder / "plan.shp") as writer:
        writer.field("DN", "N", 5)
        writer.field("Material", "C", 10)
        for points in lines:
            writer.line([points.tolist()])
            writer.record(**values)
    rows = (f"{x + 9},{y + 9},{100 + x % 7},0.1" for x, y in network.places.values())
    (folder / "points.csv").write_text("x,y,z,demand\n" + "\n".join(rows))
    return len(lines)


def main(sizes: list[int]) -> None:
    print(
        f"{'format':9}{'lines':>8}{'s':>7}{'ms a line':>11}{'peak MB':>9}{'to reading alone':>18}"
    )
    for size in sizes:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            count, points = write_plans(folder, size), folder / "points.csv"
            for suffix, peer in _PEERS.items():
                plan, output = folder / f"plan{suffix}", folder / f"from{suffix}.xlsx"
                options = ["--ground", points, "--demands", points]
                options += ["--layer", untidy.PIPES] if suffix == ".dxf" else []
                seconds, megabytes = measure(
                    sys.executable, "-m", "xlhydro", "convert", plan, output, *options
                )
                reading, _ = measure(sys.executable, "-c", peer, plan)
                print(
                    f"{suffix:9}{count:8}{seconds:7.1f}{1000 * seconds / count:11.2f}"
                    f"{megabytes:9.0f}{seconds / reading:18.1f}",
                    flush=True,
                )


if __name__ == "__main__":
    main([int(each) for each in sys.argv[1:]] or [1_000, 10_000, 100_000])
