import pytest

from labvalid.tables import read_table
from labvalid.tables.reasons import is_bare_mark, reason_in, says_no


@pytest.mark.parametrize("text", ["", "No", "no.", "-", "—", "0", "0,0", "FALSE", "n/a", "Ні", "немає", "не виключено"])
def test_a_no_is_no_reason(text):
    assert (says_no(text), is_bare_mark(text), reason_in(text)) == (True, False, "")


@pytest.mark.parametrize("text", ["Yes", "x", "Х", "1", "+", "?", "✓", "TRUE", "excluded", "Так", "виключено"])
def test_a_bare_mark_is_no_reason_either(text):
    assert (says_no(text), is_bare_mark(text), reason_in(text)) == (False, True, "")


@pytest.mark.parametrize("text", ["spilt", "no flame", "0 V at the heater", "немає полум’я", "Excluded: wet", "NC-17"])
def test_a_reason_may_begin_like_a_no(text):
    assert reason_in(text) == text


def test_an_excluded_result_that_is_no_number_is_named_and_not_kept():
    table = read_table(b"Series;Result;Excluded\n1;61;\n1;>360;no flame\n1;62;\n2;63;\n2;64;")
    assert table.groups[0].all_results == [("61", ""), ("62", "")]
    assert table.notes == ["Cell B3: “>360” is left out, and is not kept, being no number: no flame."]
