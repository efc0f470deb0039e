"""The small ring under headers of a test's choosing."""

import openpyxl

from tests.books import NODES, PIPES, write_book

NODE_ROWS, PIPE_ROWS = NODES[1:], PIPES[1:]
PLAIN = ["Pipe", "From", "To", "Length", "Bore", "Material"]
BARE = ["Node", "Ground", "Demand", "Required head", "Fixed level"]


def saved(folder, merged=(), **sheets):
    """The ring with some sheets replaced, and some ranges such as Pipes!A1:A2 merged."""
    path = write_book(folder / "book.xlsx", **sheets)
    if merged:
        book = openpyxl.load_workbook(path)
        for sheet, _, cells in (each.partition("!") for each in merged):
            book[sheet].merge_cells(cells)
        book.save(path)
    return path


def pipes(*header, rows=PIPE_ROWS, **more):
    return {"Pipes": [*header, *rows], **more}


def nodes(*header, rows=NODE_ROWS, **more):
    return {"Nodes": [*header, *rows], **more}
