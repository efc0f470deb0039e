"""The catalogues are worded for a signed report, with one term for one thing."""

import re

import pytest

from xlhydro.locale import identify, own_catalogues

# The author speaks, or chats.
INFORMAL = {
    "en": r"\b(we|our|ours|my)\b|(is a|are) settings?, not|rough guess",
    "uk": r"\b(ми|нас|нам|нами|мій|наш(а|е|і|у|ої|ого|их|ій|ому|им|ою)?)\b"
    r"|, а не норм(а|и|ами)\b|вигадан|хоч би",
}
# Each pattern, and the term of docs/glossary.md that is written in its place.
UKRAINIAN_TERMS = {
    r"клітин(к|ок|ці)": "комірка",
    r"\bвхідн\w+ дан": "вихідні дані",
    r"мешкан": "житель",
    r"\bпохил": "ухил",
    r"відмітк": "позначка",
    r"каталог": "сортамент",
    r"час\w* пробігу": "час протікання",
    r"(макси|міні)мальн\w+ доб[аиуіо]ю?\b": "доба найбільшого (найменшого) водоспоживання",
    r"годин\w+ максимуму": "година найбільшого водоспоживання",
    r"річн\w+ зведен": "приведені річні витрати",
    r"\bпри (пожежі|аварії)": "під час пожежі (аварії)",
    r"Шевелєв": "Шевельов",
    "\N{MODIFIER LETTER APOSTROPHE}": "’",
}


def written_texts(language):
    """Every text by its table and key. Of a list of names, only the first is ever written."""
    catalogue = own_catalogues()[language]
    texts = {
        f"names.{group}.{key}": names[0]
        for group, table in catalogue["names"].items()
        for key, names in table.items()
    }
    for table in catalogue.keys() - {"names", "decimal"}:
        texts |= {f"{table}.{key}": text for key, text in catalogue[table].items()}
    return texts


def texts_with(pattern, language):
    texts = written_texts(language)
    assert len(texts) > 3000
    return {key: text for key, text in texts.items() if re.search(pattern, text, re.IGNORECASE)}


@pytest.mark.parametrize("language", INFORMAL)
def test_no_text_is_in_the_first_person_or_chatty(language):
    assert texts_with(INFORMAL[language], language) == {}


@pytest.mark.parametrize("pattern", UKRAINIAN_TERMS)
def test_ukrainian_has_one_term_for_one_thing(pattern):
    assert texts_with(pattern, "uk") == {}, f"write «{UKRAINIAN_TERMS[pattern]}»"


@pytest.mark.parametrize(
    ("group", "key", "former"),
    [
        ("sheet", "shevelev", "Таблиця Шевелєва"),
        ("column", "main_yearly_cost", "Річні зведені витрати"),
        ("column", "sewer_pipe_time", "Час пробігу"),
        ("column", "sewer_travel_factor", "Множник часу пробігу"),
        ("column", "sweep_fire_head", "Найменший напір при пожежі"),
        ("column", "town_maximum_day", "Максимальна доба"),
        ("column", "units", "Агрегатів паралельно"),
    ],
)
def test_a_name_that_an_earlier_release_wrote_is_still_read(group, key, former):
    assert identify(group, (key,), former) == key
