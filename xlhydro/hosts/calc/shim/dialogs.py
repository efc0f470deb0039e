"""Building small dialogs, and the one in which the user chooses from a list."""

from __future__ import annotations

from typing import Any

from com.sun.star.awt.PosSize import POS

from .office import service, text

OK_BUTTON, CANCEL_BUTTON = 1, 2
_LINE_HEIGHT, _MOST_LINES = 10, 16


def new_dialog(window: Any, width: int, height: int, controls: dict[str, Any]) -> Any:
    """A dialog over a window. Each control has a name, and its kind, its area and its values."""
    model = service("awt.UnoControlDialogModel")
    model.Title, model.Width, model.Height = "xlhydro", width, height
    for name, (kind, area, values) in controls.items():
        control = model.createInstance(f"com.sun.star.awt.UnoControl{kind}Model")
        control.PositionX, control.PositionY, control.Width, control.Height = area
        for key, value in values.items():
            setattr(control, key, value)
        model.insertByName(name, control)
    dialog = service("awt.UnoControlDialog")
    dialog.setModel(model)
    dialog.createPeer(window.Toolkit, window)
    own, under = dialog.getPosSize(), window.getPosSize()
    dialog.setPosSize((under.Width - own.Width) // 2, (under.Height - own.Height) // 3, 0, 0, POS)
    return dialog


def choose(window: Any, question: str, names: list[str], is_multiple: bool) -> list[int]:
    """The positions of the names that the user picks. Cancel gives none."""
    height = _LINE_HEIGHT * min(len(names) + 1, _MOST_LINES)
    label = f"{question} {text('choose_several')}" if is_multiple else question
    accept = {"Label": text("accept"), "PushButtonType": OK_BUTTON, "DefaultButton": True}
    cancel = {"Label": text("cancel"), "PushButtonType": CANCEL_BUTTON}
    controls = {
        "question": ("FixedText", (10, 8, 200, 26), {"Label": label, "MultiLine": True}),
        "names": ("ListBox", (10, 36, 200, height), {"MultiSelection": is_multiple}),
        "accept": ("Button", (85, 44 + height, 60, 14), accept),
        "cancel": ("Button", (150, 44 + height, 60, 14), cancel),
    }
    dialog = new_dialog(window, 220, 66 + height, controls)
    listed = dialog.getControl("names")
    listed.addItems(tuple(names), 0)
    listed.selectItemPos(0, True)
    listed.setFocus()
    chosen = list(listed.getSelectedItemsPos()) if dialog.execute() == OK_BUTTON else []
    dialog.dispose()
    return chosen
