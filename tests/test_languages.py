"""Every catalogue says everything, with the same blanks to fill."""

import importlib
import itertools
import string

import pytest

from tests.books import ROOT
from xlhydro.locale import Locale, catalogues, fold, languages, own_catalogues, spellings
from xlhydro.locale.catalogue import Catalogue, CatalogueWithFallback, split_sections
from xlhydro.sheets.read.headings import read_heading
from xlhydro.sheets.schema import Table

ENGLISH = catalogues()["en"]
TEXT_TABLES = [name for name in ENGLISH if name not in ("decimal", "names")]


def blanks(text):
    return {name for _, name, _, _ in string.Formatter().parse(text) if name}


@pytest.mark.parametrize("table", TEXT_TABLES)
@pytest.mark.parametrize("language", languages()[1:])
def test_each_text_is_translated(language, table):
    translated = {key: blanks(text) for key, text in own_catalogues()[language][table].items()}
    assert translated == {key: blanks(text) for key, text in ENGLISH[table].items()}


@pytest.mark.parametrize("group", ENGLISH["names"])
@pytest.mark.parametrize("language", languages()[1:])
def test_each_name_is_translated(language, group):
    english, own = ENGLISH["names"][group], own_catalogues()[language]["names"][group]
    # The keys of these groups are names themselves, such as SDR 17.
    if group in ("method", "pipe_class", "unit", "quantity", "fitting"):
        assert {key for key, names in english.items() if names[0] != key} <= own.keys()
    else:
        assert own.keys() == english.keys()


@pytest.mark.parametrize("language", languages())
def test_each_language_has_its_own_decimal_mark(language):
    assert own_catalogues()[language]["decimal"] in (".", ",")


def test_what_a_catalogue_lacks_is_taken_from_english():
    own = '[text]\nsolved = "Gelöst"\n[names.sheet]\nnodes = ["Knoten"]'
    german = CatalogueWithFallback(Catalogue(split_sections(own)), ENGLISH)
    assert german["text"] == ENGLISH["text"] | {"solved": "Gelöst"}
    assert german["names"]["sheet"] == ENGLISH["names"]["sheet"] | {"nodes": ["Knoten"]}
    assert german["names"]["column"] == ENGLISH["names"]["column"]
    assert german["add_in"] == ENGLISH["add_in"]
    assert german.keys() == ENGLISH.keys()


@pytest.mark.parametrize("group", ["sheet", "material", "method", "pipe_class", "unit", "status"])
def test_no_name_means_two_things(group):
    meanings = {}
    for catalogue in catalogues().values():
        for key, names in catalogue["names"].get(group, {}).items():
            for name in (key, *names):
                meanings.setdefault(fold(name) or name, set()).add(key)
    assert [keys for keys in meanings.values() if len(keys) > 1] == []


@pytest.mark.parametrize("language", languages())
def test_help_fits_into_excel(language):
    tables = [catalogues()[language][name] for name in ("help", "function", "argument")]
    assert max(len(text) for table in tables for text in table.values()) <= 255


def all_tables():
    names = (path.relative_to(ROOT) for path in (ROOT / "xlhydro").rglob("*schema.py"))
    modules = [importlib.import_module(".".join(name.with_suffix("").parts)) for name in names]
    return [each for module in modules for each in vars(module).values() if isinstance(each, Table)]


def test_no_heading_means_two_columns_of_a_table():
    clashes = []
    for table in all_tables():
        for column in table.inputs:
            for name in spellings("column", column.term).keys() - {"id"}:
                if getattr(read_heading(name, table.inputs), "column", None) != column:
                    clashes.append((table.key, name))
        for column, language in itertools.product(table.results, languages()):
            if read_heading(heading := column.header(Locale(language)), table.inputs):
                clashes.append((table.key, heading))
    assert len(all_tables()) > 20
    assert clashes == []


def test_a_text_rounds_a_half_as_a_cell_does():
    assert Locale().format("{:.0f} {:.2f} {:.1f}", 23816.5, 2.675, -0.25) == "23817 2.68 -0.3"
