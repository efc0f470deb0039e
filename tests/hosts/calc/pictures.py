"""Take the manual's pictures in real Calc, with ImageMagick."""

import tempfile
import time
from pathlib import Path

from tests.books import ROOT
from tests.hosts.calc.documents import cell, open_copy
from tests.hosts.calc.office import running_office
from tests.hosts.calc.screen import picture

FOLDER = ROOT / "docs" / "pictures"


def main():
    with running_office() as office, tempfile.TemporaryDirectory() as folder:

        def take(name, area):
            time.sleep(1.5)
            picture(
                office,
                FOLDER / name,
                "-crop",
                area,
                "+repage",
                "+dither",
                "-colors",
                "128",
                "-strip",
            )

        office.service("com.sun.star.linguistic2.LinguProperties").IsSpellAuto = False
        template = ROOT / "templates" / "en" / "network.xlsm"
        document = open_copy(office, template, Path(folder), MacroExecutionMode=4)
        document.CurrentController.setActiveSheet(document.Sheets.getByName("Nodes"))
        document.CurrentController.ZoomValue = 75
        office.dispatch(document, "org.xlhydro:solve")
        take("solved.png", "1280x480+0+0")

        cell(document, "Pipes!C8").String = "99"
        office.dispatch(document, "org.xlhydro:solve")
        take("fault.png", "1280x420+0+0")

        office.close_documents()
        document = office.open("private:factory/scalc")
        cell(document, "A1").FormulaLocal = '=HYDRO_SLOPE(100;300;"steel")'
        time.sleep(1)
        office.xdotool("key", "ctrl+F2")
        take("wizard.png", "1000x680+0+0")


if __name__ == "__main__":
    main()
