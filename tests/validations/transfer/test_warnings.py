import pytest

from labvalid.validations import services
from labvalid.validations.assessment.warnings import validation_warnings
from labvalid.validations.dossier import build_dossier
from tests.laboratory import new_draft
from tests.tools import page_text
from tests.validations.transfer.uploads import load, upload

pytestmark = pytest.mark.once

TABLE = "Series;Result 1, {0};Result 2, {0};Result 3, {0}\nA;61;62;63\nB;62;63;61\nC;58;66;70\n"


@pytest.fixture
def study(cast):
    return services.study_start(cast.analyst, new_draft(cast, unit="mg/kg"), "repeatability")


@pytest.mark.parametrize(("unit", "noted"), [("g/kg", True), ("mg/kg", False)])
def test_a_heading_in_another_unit_is_noted(cast, visit, study, unit, noted):
    client = visit(cast.analyst)
    text = page_text(client.get(upload(client, study, TABLE.format(unit).encode())))
    assert (f"results in “{unit}”" in text, "already among" in text) == (noted, False)


def test_a_file_that_was_imported_before_is_noted(cast, visit, study):
    client, content = visit(cast.analyst), TABLE.format("mg/kg").encode()
    load(client, study, content)
    assert "already among" in page_text(client.get(upload(client, study, content)))


@pytest.mark.parametrize(
    ("choice", "numbers"), [({"skip": "4"}, "row 4 (58; 66; 70)"), ({"role-4": "ignored"}, "column D (63; 61; 70)")]
)
def test_numbers_left_out_in_the_preview_are_named_also_in_a_copy_until_replaced(cast, visit, study, choice, numbers):
    client, content = visit(cast.analyst), TABLE.format("mg/kg").encode()
    load(client, study, content, basis="/", **choice)
    copy = services.validation_copy(cast.analyst, study.validation, {}, with_results=True)
    assert all(numbers in " ".join(validation_warnings(build_dossier(each))) for each in (study.validation, copy))
    load(client, study, content, mode="replace")
    assert validation_warnings(build_dossier(study.validation)) == []
