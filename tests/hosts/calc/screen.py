"""What a user sees and does in Calc's windows."""

import subprocess

from tests.hosts.calc.office import until

# Roles of the accessibility interface.
TOOL_BAR, DOCUMENT, DIALOG = 63, 84, 12
_BUTTON, _TEXTS = 44, (30, 86)
_STATUS_BAR = 57


def window_of(document):
    return document.CurrentController.Frame.ContainerWindow


def outcome_shown(office, document):
    """The text of the bar above the sheet, once it is there."""
    until(lambda: document.CurrentController.hasInfobar("xlhydro"))
    controls = office.request("controls", window_of(document))
    shown = [
        name for role, name, inside, _ in controls if role in _TEXTS and _STATUS_BAR not in inside
    ]
    return " ".join(shown).strip()


def click(office, window, label, holder):
    """Click with the mouse on the button of that label in a toolbar, a document or a dialog."""

    def button():
        for role, name, inside, handle in office.request("controls", window):
            if (role, name) == (_BUTTON, label) and holder in inside and handle.getSize().Width:
                return handle
        return None

    office.xdotool(
        "search", "--sync", "--onlyvisible", "--class", "libreoffice|soffice", "sleep", 0.5
    )
    handle = until(button)
    corner, size = handle.getLocationOnScreen(), handle.getSize()
    x, y = corner.X + size.Width // 2, corner.Y + size.Height // 2
    office.xdotool("mousemove", x - 1, y, "sleep", 0.1, "mousemove", x, y, "click", 1)


def open_dialog(office):
    """The dialog that has the focus, once there is one."""
    toolkit = office.service("com.sun.star.awt.Toolkit")

    def dialog():
        window = toolkit.getActiveTopWindow()
        return window and window.getAccessibleContext().getAccessibleRole() == DIALOG and window

    return until(dialog)


def press_and_name_file(office, document, button, path):
    """Click a button of the tool bar, and type a path into the dialog that it opens."""
    click(office, window_of(document), button, TOOL_BAR)
    open_dialog(office)
    office.xdotool("sleep", 0.5, "type", str(path))
    office.xdotool("key", "Return")


def press_and_cancel(office, document, button):
    """Click a long button, wait until it shows a percentage, and click Cancel."""
    click(office, window_of(document), button, TOOL_BAR)
    dialog = open_dialog(office)
    until(lambda: any(name.endswith("%") for _, name, _, _ in office.request("controls", dialog)))
    click(office, dialog, "Cancel", DIALOG)


def picture(office, path, *options):
    subprocess.run(
        ["import", "-window", "root", *options, path], env=office.environment, check=True
    )
