import json
from datetime import date
from math import hypot, sqrt

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.utils.html import strip_tags

from labvalid.assurance.recalculation import recalculate
from labvalid.audit.models import Entry
from labvalid.documents.comparison import differences
from labvalid.documents.rendering import as_html
from labvalid.importing.preview import Preview
from labvalid.instruments.models import Instrument
from labvalid.protocols.document import Document
from labvalid.protocols.procedure import PROTOCOL
from labvalid.protocols.snapshot import Snapshot, take_snapshot
from labvalid.tables import ReadOptions
from labvalid.validations import services
from labvalid.validations.assessment.warnings import validation_warnings
from labvalid.validations.dossier import build_dossier, evaluated_study
from labvalid.validations.transfer.export import study_table
from labvalid.web.records import Stale
from tests.laboratory import INPUTS, LABORATORIES, add_budget, add_instrument, calibrate, enter, type_cells
from tests.tools import page_text

SCALE = {"range_low": "0", "range_high": "100", "unit": "°C"}


@pytest.fixture
def thermometer(cast):
    instrument = add_instrument(
        cast, "Thermometer T-1", serial_number="A77", class_form="c/d", accuracy="1/0,3", **SCALE
    )
    calibrate(cast, instrument, "2023-03-01", "2024-03-01", "0,5")
    return instrument


def use(cast, draft, equipment, *days):
    cells = {(row, "equipment"): equipment for row in range(len(days))} | {(n, "date"): d for n, d in enumerate(days)}
    type_cells(cast, draft.studies.get(kind="repeatability"), cells)
    return validation_warnings(build_dossier(draft))


def budget_from(cast, draft, way, **more):
    row = {"name": "a", "estimate": "60", "known_as": way, "instrument": "thermometer t-1", **more}
    return add_budget(cast, draft, inputs=[row, INPUTS[1]])


def test_an_instrument_is_registered_calibrated_found_and_retired_through_its_pages(cast, visit):
    client, form = visit(cast.quality), {"name": "Ваги В-1", "serial_number": "X9", "class_form": "relative"}
    address = client.post("/instruments/new/", form | {"accuracy": "0,5"}).url
    period = {"calibrated_on": "01.03.2023", "due_on": "2024-03-01", "version": 0}
    page = page_text(client.post(f"{address}calibrations/new/", period, follow=True))
    assert all(each in page for each in ("δ = ±0.5", "Overdue: was valid until 2024-03-01"))
    assert ["Ваги" in page_text(client.get("/instruments/", {"q": q})) for q in ("ВАГИ", "x9", "y")] == [
        True,
        True,
        False,
    ]
    retired = client.post(f"{address}edit/", form | {"retired_on": "2024-05-01", "version": 1}, follow=True)
    assert "Retired on 2024-05-01" in page_text(retired)
    history = page_text(client.get("/history/", {"q": "ваги"}))
    assert all(each in history for each in ("Instrument registered", "Calibration added", "Instrument retired"))


@pytest.mark.parametrize(
    ("values", "field", "said"),
    [
        ({"name": "THERMOMETER  t-1"}, "name", "already listed"),
        ({"name": "A; B"}, "name", "semicolon"),
        ({"range_low": "5"}, "range_high", "both limits"),
        ({"range_low": "5", "range_high": "5"}, "range_high", "not above"),
        ({"accuracy": "1.5"}, "accuracy", "needs the instrument's range"),
        ({"accuracy": "1/2", **SCALE}, "accuracy", "not written as"),
        ({"retired_on": date.max}, "retired_on", "not come yet"),
    ],
)
def test_a_wrong_description_is_refused_and_leaves_nothing(cast, thermometer, values, field, said):
    with pytest.raises(ValidationError) as refusal:
        services.instrument_create(cast.analyst, {"name": "Other", **values})
    assert (said in refusal.value.message_dict[field][0], Instrument.objects.count()) == (True, 1)


def test_a_wrong_calibration_a_stale_form_and_a_wrong_role_are_refused(cast, thermometer):
    for first, last, said in (("2023-03-01", "2025-01-01", "already listed"), ("2024-01-02", "2024-01-01", "before")):
        with pytest.raises(ValidationError, match=said):
            calibrate(cast, thermometer, first, last)
    with pytest.raises(ValidationError, match="both U and k"):
        services.certificate_save(cast.analyst, thermometer, {"k": ""}, thermometer.certificates.get(), 1)
    with pytest.raises(Stale):
        services.instrument_update(cast.analyst, thermometer, {"unit": "K"}, 0)
    with pytest.raises(PermissionDenied):
        services.instrument_delete(cast.head, thermometer)


def test_a_used_instrument_keeps_its_name_and_cannot_be_deleted(cast, draft, thermometer):
    use(cast, draft, "Stopwatch; thermometer T-1", "")
    with pytest.raises(ValidationError, match="Retire it instead"):
        services.instrument_delete(cast.analyst, thermometer)
    with pytest.raises(ValidationError, match="its name stays"):
        services.instrument_update(cast.analyst, thermometer, {"name": "T-2"}, 1)
    use(cast, draft, "Stopwatch", "")
    services.instrument_delete(cast.analyst, thermometer)
    assert Entry.objects.get(action="certificate.removed").changes["due_on"] == ["2024-03-01", None]


def test_a_series_is_judged_by_the_calibration_of_its_day_even_after_a_later_one(cast, draft, thermometer):
    before = use(cast, draft, "Thermometer T-1", "2023-03-01", "2024-03-01", "2024-03-02")
    assert before == [
        "“Thermometer T-1” was overdue when it was used: its calibration was valid until 2024-03-01. "
        "Repeatability: “3” (2024-03-02)."
    ]
    calibrate(cast, thermometer, "2024-03-03", "2025-03-03")
    assert validation_warnings(build_dossier(draft)) == before
    assert [each.due_on.year for each in Document(take_snapshot(draft)).instruments[0].certificates] == [2024]
    assert use(cast, draft, "Thermometer T-1", "2023-03-01", "2024-03-01", "2024-03-03") == []


def test_what_cannot_be_checked_is_said(cast, draft, thermometer):
    services.instrument_update(cast.analyst, thermometer, {"retired_on": date(2023, 12, 1)}, 1)
    add_instrument(cast, "Stopwatch")
    found = use(cast, draft, "Thermometer T-1; Thermometer; Stopwatch", "2023-02-28", "", "2023-12-02")
    said = ("before its first", "has no date", "after it was retired", "no calibration", "not checked: “Thermometer”.")
    assert all(part in text for part, text in zip(said, found, strict=True))


def test_without_a_register_or_in_other_laboratories_equipment_is_only_text(cast, draft):
    assert use(cast, draft, "Cup", "2030-01-01") == []
    add_instrument(cast, "Thermometer")
    use(cast, draft, "", "")
    type_cells(cast, enter(cast, draft, "interlaboratory", LABORATORIES), {(0, "equipment"): "Thermometer"})
    assert build_dossier(draft).instruments == ()


@pytest.mark.parametrize(
    ("way", "u", "remark"),
    [
        # δ = 1 + 0.3·(100/60 − 1) = 1.2 % of 60.
        ("class", 0.72 / sqrt(3), "its error limit at 60, ±0.720, taken as rectangular"),
        ("certificate", 0.25, "U/k from the latest certificate of “thermometer t-1”: U = 0.5, k = 2"),
    ],
)
def test_a_budget_takes_an_uncertainty_from_an_instrument_and_says_which(
    cast, draft, thermometer, visit, way, u, remark
):
    study = budget_from(cast, draft, way)
    record = evaluated_study(study)
    assert record.result.u_c == pytest.approx(hypot(u, 0.4))
    assert remark in page_text(visit(cast.analyst).get(study.get_absolute_url()))
    imported = Preview.of(study_table(record, "csv"), ReadOptions(), None, "").budget.inputs[0]
    assert (imported["known_as"], imported["instrument"]) == (way, "thermometer t-1")


@pytest.mark.parametrize(
    ("more", "said"),
    [
        ({"instrument": "T-1"}, "no “T-1” in"),
        ({"estimate": "101"}, "outside the range"),
        ({"unit": "K"}, "not converted"),
    ],
)
def test_a_budget_refuses_an_instrument_that_does_not_fit(cast, draft, thermometer, more, said):
    with pytest.raises(ValidationError, match=said):
        budget_from(cast, draft, "certificate", **more)


def test_a_unit_is_the_same_in_latin_and_in_cyrillic_letters(cast, draft, thermometer):
    assert evaluated_study(budget_from(cast, draft, "certificate", unit="° С")).result.inputs[0].u == 0.25


def test_a_budgets_certificate_must_not_have_run_out_before_the_last_series(cast, draft, thermometer):
    budget_from(cast, draft, "certificate")
    assert use(cast, draft, "", "") == use(cast, draft, "", "2024-03-01") == []
    assert use(cast, draft, "", "2024-03-02")[0].endswith("valid until 2024-03-01. Uncertainty budget.")
    calibrate(cast, thermometer, "2024-04-01", "2025-04-01", "0,5")
    assert validation_warnings(build_dossier(draft)) == []


def test_a_snapshot_keeps_the_instrument_and_is_recalculated_without_the_register(cast, draft, thermometer):
    budget_from(cast, draft, "class")
    use(cast, draft, "Thermometer T-1", "2024-03-02")
    frozen = take_snapshot(draft).model_dump_json()
    services.instrument_update(cast.analyst, thermometer, {"accuracy": "0,5/0,3", "serial_number": "B88"}, 1)
    old = Snapshot.model_validate_json(frozen)
    assert ("Thermometer T-1 · Serial number", "A77", "B88") in differences(PROTOCOL, old, take_snapshot(draft))
    text = strip_tags(as_html(PROTOCOL, old))
    assert all(each in text for each in ("A77", "c/d = 1/0.3", "2023-03-01 – 2024-03-01", "was overdue"))
    assert recalculate(frozen.encode()).faults == []
    forged = json.loads(frozen)
    forged["dossier"]["instruments"][0]["accuracy"] = "0,5/0,3"
    assert "half_width is 0.72" in recalculate(json.dumps(forged).encode()).faults[0]


def test_an_instrument_whose_stored_name_has_a_symbol_font_code_is_still_known_to_be_used(cast, draft):
    sieve = add_instrument(cast, "Sieve ±1")
    use(cast, draft, "Sieve ±1", "")
    type(sieve).objects.update(name="Sieve \uf0b11", key="sieve\uf0b11")
    with pytest.raises(ValidationError, match="Retire it instead"):
        services.instrument_delete(cast.analyst, sieve)
    assert services.instrument_update(cast.analyst, sieve, {"serial_number": "7"}, 1).serial_number == "7"
