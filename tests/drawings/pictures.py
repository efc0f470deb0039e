"""Renew the manual's pictures of drawings: ``python -m tests.drawings.pictures``."""

import io

from PIL import Image

from tests.books import ROOT
from xlhydro.drawing.writers.pictures import write_picture
from xlhydro.hosts.file.workbook import Workbook
from xlhydro.locale import Locale
from xlhydro.workbooks.draw.command import draw_sheets
from xlhydro.workbooks.draw.job import Job

# The example, its language, and the number of the sheet. 0 is the last.
PICTURES = {
    "scheme": ("town", "en", 1),
    "levels": ("town", "uk", 5),
    "sewer": ("sewer", "en", 2),
    "specification": ("sewer", "en", 0),
}


def main():
    for name, (kind, language, number) in PICTURES.items():
        book = Workbook((ROOT / "templates" / language / f"{kind}.xlsx").read_bytes()).book
        sheet = draw_sheets(Job(book, Locale(language)))[number - 1]
        picture = Image.open(io.BytesIO(write_picture([sheet], "png", dots=100))).convert("RGB")
        small = picture.quantize(32, Image.Quantize.FASTOCTREE)
        small.save(ROOT / "docs" / "pictures" / f"drawing-{name}.png", optimize=True)


if __name__ == "__main__":
    main()
