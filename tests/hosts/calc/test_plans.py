"""Import asks what a plan leaves open, in real Calc."""

import contextlib

from tests.hosts.calc.documents import cell
from tests.hosts.calc.office import until
from tests.hosts.calc.screen import DIALOG, TOOL_BAR, click, open_dialog, outcome_shown, window_of
from tests.plans.files import new_drawing, saved


def question(office, start):
    """The dialog that asks a question, once it is there."""

    def asking():
        # The dialog before it may close while it is being looked at.
        with contextlib.suppress(AssertionError, AttributeError):
            dialog = open_dialog(office)
            names = (name for _, name, _, _ in office.request("controls", dialog))
            return any(name.startswith(start) for name in names) and dialog

    office.xdotool("sleep", 1)
    return until(asking)


def test_import_asks_for_the_kind_and_the_layer(office, tmp_path):
    document, space = new_drawing()
    for length, layer in ((70, "Roads"), (120, "К1")):
        space.add_line((0, 0), (length, 0), {"layer": layer})
    path = saved(document, tmp_path)
    click(office, window_of(office.open("private:factory/scalc")), "Import", TOOL_BAR)
    picker = open_dialog(office)
    office.xdotool("sleep", 1, "type", path)
    click(office, picker, "Open", DIALOG)
    for start, keys in (("What does", ["Down"]), ("Are there", []), ("Which layers", ["Down"])):
        dialog = question(office, start)
        office.xdotool("sleep", 0.5, *(word for key in keys for word in ("key", key)))
        click(office, dialog, "OK", DIALOG)
    (made,) = until(lambda: [d for d in office.documents() if d.Sheets.hasByName("Sewers")])
    assert cell(made, "Sewers!D6").Value == 120
    assert "Nodes: 2." in outcome_shown(office, made)
