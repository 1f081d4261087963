import io
from dataclasses import replace

import openpyxl
import pytest
from django.utils import translation
from hypothesis import given, settings
from hypothesis import strategies as st

from labvalid.metrology import StudyError
from labvalid.metrology.numbers import read_number
from labvalid.studies.kinds import KINDS
from labvalid.tables import ReadOptions, TableGroup
from labvalid.tables.budgets import budget_rows, read_budget
from labvalid.tables.cells import Cell, tidy
from labvalid.tables.exclusions import is_reason
from labvalid.tables.export import group_rows, write_csv, write_xlsx
from labvalid.tables.sources import read_sheets
from tests.tables.asking import readings_of

WRITERS = {"csv": write_csv, "xlsx": lambda rows: write_xlsx({"Data": rows})}

awkward = st.sampled_from(
    [
        "=1+1",
        "-5",
        "+x",
        "@a",
        "'quoted",
        "Mean",
        "Max",
        "s",
        "x1",
        "x2",
        "Series",
        "1",
        "Total:",
        'a;"b",c',
        "Ґ",
        "02.03.26",
    ]
)
words = (awkward | st.text(st.characters(codec="utf-8"), max_size=12)).map(tidy)
readings = st.one_of(*(st.decimals(-(10**9), 10**9, places=places) for places in (0, 2, 3, 12))).map("{:f}".format)
groups = st.builds(
    TableGroup,
    label=words.filter(bool),
    level=st.just("") | words,
    date=st.just("") | st.dates().filter(lambda day: 1970 <= day.year < 2100).map(str),
    operator=words,
    conditions=words,
    excluded=words.filter(lambda text: is_reason(Cell(1, 1, text))),
    values=st.lists(readings, min_size=1, max_size=4),
)


@settings(max_examples=60)
@pytest.mark.parametrize("language", ["en", "uk"])
@pytest.mark.parametrize("writer", WRITERS)
@given(st.lists(groups, min_size=1, max_size=5, unique_by=lambda group: group.label))
def test_what_is_exported_imports_back_the_same(writer, language, exported):
    if not all(group.level for group in exported):  # A study has levels throughout, or not at all.
        exported = [replace(group, level="") for group in exported]
    with translation.override(language):
        content = WRITERS[writer](group_rows(exported, KINDS["repeatability"].grid.details))
    readings = [
        [replace(each, values=[f"{read_number(text):f}" for text in each.values]) for each in table.groups]
        for table in readings_of(content)  # Numbers that are far from alike are asked about.
    ]
    assert exported in readings


def test_a_workbook_holds_real_numbers_and_no_formula():
    rows = group_rows([TableGroup("=1+1", values=["21,50", "3"])], {"label": "Series"})
    label, reading, _whole = openpyxl.load_workbook(io.BytesIO(write_xlsx({"Data": rows}))).active[2]
    assert (label.value, label.data_type) == ("=1+1", "s")
    assert (reading.value, reading.number_format) == (21.5, "0.00")
    assert write_csv(rows).decode("utf-8-sig").splitlines()[1] == "'=1+1,21.50,3"


@pytest.mark.parametrize("writer", WRITERS)
def test_a_budget_imports_back_the_same(writer):
    settings = {"model": "-a + 0,5*b", "symbol": "y", "coverage": "k", "correlations": "a; b; 0,5\nb; c"}
    settings |= {"monte_carlo": "report", "trials": "100000", "seed": "7"}
    blank = {"description": "", "unit": "", "amount": "", "k": "", "dof": "", "instrument": ""}
    inputs = [
        blank
        | {"name": "a", "description": "=mass", "known_as": "expanded", "estimate": "2.50", "amount": "0.1", "k": "2"},
        blank | {"name": "b", "known_as": "observations", "estimate": "-1,5; 2; 2.5"},
        blank | {"name": "c", "known_as": "s_I", "estimate": "0"},
        blank | {"name": "d", "known_as": "class", "estimate": "20", "instrument": "Thermometer T-1"},
    ]
    table = read_budget(read_sheets(WRITERS[writer](budget_rows(settings, inputs)), ReadOptions())[0])
    assert (table.settings, table.inputs) == (settings, inputs)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("series;value\n1;2", "not a budget's table"),
        ("name;estimate;known_as\na;1;gaussian", "C2.*gaussian"),
        ("name;estimate\na;1\na;2", "A3.*twice"),
        ("name;estimate\na;<1", "B2.*<1"),
        ("name,estimate\na,1,5", "C2.*no heading"),
        ("coverage;p = 0,99\nname;estimate\na;1", "B1.*0,99"),
    ],
)
def test_a_bad_budget_is_refused_with_its_cell(text, said):
    with pytest.raises(StudyError, match=said):
        read_budget(read_sheets(text.encode(), ReadOptions())[0])


def test_a_budgets_settings_are_not_lost_when_its_columns_are_reordered():
    content = b"a+b,model\na; b; 0.5,correlations\nestimate,name\n1,a\n2,b\n"
    table = read_budget(read_sheets(content, ReadOptions())[0])
    assert table.settings == {"model": "a+b", "correlations": "a; b; 0.5"}
