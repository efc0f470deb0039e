"""The shim's link to its worker, which needs no LibreOffice."""

import ast
import sys

import pytest

from tests.books import ROOT
from xlhydro.functions import hydro_slope
from xlhydro.hosts.calc.extension import worker_command
from xlhydro.hosts.calc.shim.link import Worker, WorkerLost

SLOPE = ["function", "HYDRO_SLOPE", [50.0, 300.0, "steel", None, None]]
HANGS_ON_REQUEST = (
    "print(1, flush=True)\nwhile input() != '\"hang\"': print(2, flush=True)\ninput()"
)


def test_a_worker_that_hangs_is_stopped_and_replaced(tmp_path):
    worker = Worker([sys.executable, "-c", HANGS_ON_REQUEST], tmp_path / "log", time_limit=60)
    assert worker.ask("work") == 2
    worker.time_limit = 0.1
    with pytest.raises(WorkerLost, match="worker_timed_out"):
        worker.ask("hang")
    worker.time_limit = 60
    assert worker.ask("work") == 2
    worker.stop("cancelled")


@pytest.mark.parametrize("command", [["no such python"], [sys.executable, "-m", "no_xlhydro"]])
def test_a_worker_that_cannot_start(tmp_path, command):
    with pytest.raises(WorkerLost, match="worker_not_started"):
        Worker(command, tmp_path / "log", time_limit=60).ask(SLOPE)


def test_neither_the_folder_nor_the_environment_adds_to_the_import_path(tmp_path, monkeypatch):
    (tmp_path / "numpy.py").write_text("raise SystemExit")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    worker = Worker(worker_command(sys.executable), tmp_path / "log", time_limit=60)
    assert worker.ask(SLOPE) == [[hydro_slope(50, 300, "steel")]]
    worker.stop("cancelled")


def test_the_shim_needs_only_python_3_8_and_uno():
    imported = set()
    for path in (ROOT / "xlhydro/hosts/calc/shim").glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"), feature_version=(3, 8))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.partition(".")[0])
    assert imported - sys.stdlib_module_names == {"uno", "unohelper", "com", "org"}
