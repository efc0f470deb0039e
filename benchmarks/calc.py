"""A click and a formula in real Calc, against the least that they could cost.

``python -m benchmarks.calc``. Each figure is the median of several runs.
"""

import io
import statistics
import tempfile
import zipfile
from pathlib import Path
from unittest.mock import patch

from tests.books import write_book
from tests.hosts.calc.office import running_office
from tests.network.made_up import street_sheets
from tools.examples import as_formula, example_arguments
from xlhydro.functions.registry import FUNCTIONS
from xlhydro.hosts.calc import installation
from xlhydro.hosts.calc.extension import build_extension
from xlhydro.hosts.file.package import zipped

PIPE_COUNT, CELL_COUNT, RUNS = 1000, 200, 15
# The examples of these functions have laws that are easy to invert.
SEARCHES = [
    ("HYDRO_FLOW, Colebrook", "HYDRO_FLOW", [0.01, 300, 0.5]),
    ("HYDRO_FILL, Fedorov", "HYDRO_FILL", [20, 250, 0.007, "concrete"]),
]


def with_probe(interpreter):
    with zipfile.ZipFile(io.BytesIO(build_extension(interpreter))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    manifest = parts["META-INF/manifest.xml"].splitlines()
    entry = next(line for line in manifest if b"components.py" in line)
    manifest.insert(1, entry.replace(b"components", b"probe"))
    probe = Path(__file__).with_name("calc_probe.py").read_bytes()
    return zipped(parts | {"META-INF/manifest.xml": b"\n".join(manifest), "probe.py": probe})


def compare(label, measure, ours, least):
    times = [(measure(ours), measure(least)) for _ in range(RUNS)]
    taken, floor = (1000 * statistics.median(each) for each in zip(*times, strict=True))
    print(f"{label:40}{taken:8.0f}{floor:10.0f}{taken / floor:7.1f}", flush=True)


def main():
    with (
        patch.object(installation, "build_extension", with_probe),
        running_office() as office,
        tempfile.TemporaryDirectory() as folder,
    ):
        probe = office.service("org.xlhydro.Probe")
        path = write_book(Path(folder, "net.xlsx"), **street_sheets(round(PIPE_COUNT / 1.4)))

        def seconds(what, document):
            given = {"what": what, "document": document}.items()
            return probe.execute(
                [office.struct("beans.NamedValue", Name=k, Value=v) for k, v in given]
            )

        def on_a_fresh_copy(what):
            office.close_documents()
            return seconds(what, office.open(path))

        def on_the_open_one(what):
            return seconds(what, document)

        print(f"{'':40}{'ms':>8}{'least ms':>10}{'ratio':>7}")
        on_a_fresh_copy("record")
        compare(f"first click, {PIPE_COUNT} pipes", on_a_fresh_copy, "click", "read_and_write")
        on_a_fresh_copy("click")
        seconds("record", document := office.documents()[0])
        compare("later click", on_the_open_one, "click", "read_and_write")

        column = (document := office.open("private:factory/scalc")).Sheets.getByIndex(0)
        calls = [(name, name, example_arguments(each)) for name, each in FUNCTIONS.items()]
        for label, name, arguments in [*calls, *SEARCHES]:
            formula = as_formula(f"ORG.XLHYDRO.FUNCTIONS.{name}", arguments, ";")
            column.getCellRangeByName(f"A1:A{CELL_COUNT}").setFormulaArray([[formula]] * CELL_COUNT)
            compare(
                f"{CELL_COUNT} cells of {label}",
                on_the_open_one,
                "recalculate",
                "recalculate_with_empty_calls",
            )


if __name__ == "__main__":
    main()
