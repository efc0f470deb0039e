"""Asking the user to choose from a list, with Excel's own input box."""

import re
import sys
from collections.abc import Sequence
from typing import Any

from xlhydro.locale import Locale

# Excel's input box refuses a longer prompt, so a long list comes in pages.
_LONGEST_PROMPT = 255
_LONGEST_NAME, _LONGEST_QUESTION = 40, 110
_TEXT = 2  # the type of answer


def choose(
    api: Any, locale: Locale, question: str, names: Sequence[str], is_multiple: bool
) -> list[int]:
    """The positions of the names that the user types, by number or in full. Cancel gives none."""
    pages, page = _pages(question, names, locale, is_multiple), 0
    while True:
        if sys.platform == "darwin":
            answer = api.input_box(prompt=pages[page], title="xlhydro", type=_TEXT)
        else:
            answer = api.InputBox(Prompt=pages[page], Title="xlhydro", Type=_TEXT)
        if not isinstance(answer, str):
            return []
        chosen = _positions(answer, names)
        if len(chosen) == 1 or (chosen and is_multiple):
            return chosen
        if not answer.strip():
            page = (page + 1) % len(pages)


def _pages(question: str, names: Sequence[str], locale: Locale, is_multiple: bool) -> list[str]:
    advice = locale.text("text", "plan_type_numbers" if is_multiple else "plan_type_number")
    top, more = f"{question[:_LONGEST_QUESTION]} {advice}", locale.text("text", "plan_next_page")
    lines = [f"\n{number}  {name[:_LONGEST_NAME]}" for number, name in enumerate(names, start=1)]
    if len(whole := top + "".join(lines)) <= _LONGEST_PROMPT:
        return [whole]
    pages = [top]
    for line in lines:
        if len(f"{pages[-1]}{line}\n{more}") > _LONGEST_PROMPT:
            pages.append(top)
        pages[-1] += line
    return [f"{page}\n{more}" for page in pages]


def _positions(answer: str, names: Sequence[str]) -> list[int]:
    """What an answer names. If any part of it is unknown, it names nothing."""
    known = {name.casefold(): at for at, name in enumerate(names)}
    known |= {str(at + 1): at for at in range(len(names))}
    typed = answer.strip().casefold()
    parts = [typed] if typed in known else re.split(r"[\s,;]+", typed)
    return list(dict.fromkeys(known[p] for p in parts)) if set(parts) <= known.keys() else []
