from math import sqrt

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse
from django.utils import translation

from labvalid.assurance.recalculation import recalculate
from labvalid.calculators.forms import method_of
from labvalid.importing.budgets import merged_budget
from labvalid.importing.preview import Preview
from labvalid.methods.models import Method
from labvalid.protocols.snapshot import take_snapshot
from labvalid.studies.evaluation import with_result
from labvalid.studies.kind import Context
from labvalid.studies.kinds.budget.starters import starters
from labvalid.studies.records import InputRecord, StudyRecord
from labvalid.tables import ReadOptions
from labvalid.tables.budgets import BudgetTable
from labvalid.validations import services
from labvalid.validations.dossier import build_dossier, evaluated_study
from labvalid.validations.models import Validation
from labvalid.validations.transfer.export import study_table
from tests.laboratory import SERIES, add_budget, add_instrument, add_limit, calibrate, conclude, enter, new_draft
from tests.studies.test_budget import form_of
from tests.tools import page_text

# 2015 mm, with u_c = √(0.3² + 0.4²) = 0.5 mm.
LENGTHS = [
    {"name": "a", "estimate": "2", "unit": "m", "amount": "300", "u_unit": "µm"},
    {"name": "b", "estimate": "15", "unit": "mm", "amount": "0.4"},
]


@pytest.fixture
def draft(cast):
    return new_draft(cast, unit="mm")


@pytest.fixture
def start(cast, visit):
    def in_browser(validation, level=""):
        visit(cast.analyst).post(reverse("study_start", args=[validation.pk, "budget"]), {"subject": level})
        return validation.studies.get(kind="budget", subject=level)

    return in_browser


def result_of(study):
    study.refresh_from_db()
    return evaluated_study(study).result


def test_a_budget_started_in_the_browser_converts_and_says_so(cast, draft, start, visit):
    study = start(draft)
    text = page_text(visit(cast.analyst).post(study.get_absolute_url(), form_of("a + b", *LENGTHS), follow=True))
    assert (result_of(study).value, result_of(study).u_c) == (2015, pytest.approx(0.5))
    assert "Units were converted" in text
    assert "mm/m" in text


def test_a_budget_from_the_services_keeps_labels_and_so_does_the_next_levels(cast, draft, start):
    inputs = [row | {"u_unit": ""} for row in LENGTHS]
    assert result_of(add_budget(cast, draft, "low", inputs)).value == 17
    assert start(draft, "high").options["units"] == "labels"


def test_a_method_whose_unit_is_not_listed_keeps_labels_and_says_so(cast, start, visit):
    study, client = start(new_draft(cast, unit="NTU")), visit(cast.analyst)
    assert study.options["units"] == "labels"
    assert "“NTU”, is not on the list" in page_text(client.get(study.get_absolute_url()))
    assert (
        "“NTU”"
        in client.post(study.get_absolute_url(), form_of("a") | {"units": "convert"}).context["form"].errors["units"][0]
    )


def test_a_budget_follows_its_methods_unit_and_never_falls_back_to_labels(cast, draft):
    study, method = add_budget(cast, draft, inputs=LENGTHS, units="convert"), draft.method
    for unit, value in ("cm", 201.5), ("inch", None), ("g", None):
        method = services.method_update(cast.analyst, method, {"unit": unit}, Method.objects.get().version)
        assert getattr(build_dossier(Validation.objects.get()).study(study.pk).result, "value", None) == value


def test_a_failure_that_a_change_of_the_methods_unit_ends_is_a_late_change(cast):
    draft = new_draft(cast, limits=(), unit="mm")
    add_limit(cast, draft, "U", "1", relative=True)
    enter(cast, draft, "repeatability", SERIES)
    add_budget(
        cast, draft, model="a", inputs=[{"name": "a", "estimate": "0", "amount": "1", "unit": "mm"}], units="convert"
    )
    services.method_update(cast.analyst, draft.method, {"unit": "cm"}, Method.objects.get().version)
    [change] = build_dossier(Validation.objects.get()).late_changes
    assert [(line.old, line.new) for line in change.lines] == [("mm", "cm")]


@pytest.mark.parametrize(
    ("row", "units", "field", "said"),
    [
        ({"unit": "ft"}, "convert", "unit", "“ft” is not on the list"),
        ({"u_unit": "g"}, "convert", "u_unit", "in g cannot be converted"),
        ({"known_as": "u_percent"}, "convert", "u_unit", "has no use"),
        ({}, "labels", "u_unit", "does not convert"),
    ],
)
def test_a_bad_unit_is_marked_at_its_field(cast, draft, start, visit, row, units, field, said):
    study = start(draft)
    rows = (
        visit(cast.analyst)
        .post(study.get_absolute_url(), form_of("a", LENGTHS[0] | row) | {"units": units})
        .context["rows"]
    )
    assert said in rows[0].errors[field][0]
    assert (rows[0]["amount"].value(), study.inputs.exists()) == ("300", False)


def test_dimensions_are_refused_at_the_formula_before_there_are_series(cast, draft, start, visit):
    rows = [LENGTHS[1] | {"unit": "kg"}, {"name": "δ", "estimate": "0", "known_as": "s_I"}]
    response = visit(cast.analyst).post(start(draft).get_absolute_url(), form_of("b + δ", *rows))
    assert "“b” (kg), and on the other “δ” (mm)" in response.context["form"].errors["model"][0]


@pytest.mark.parametrize(
    ("method", "a", "own"), [("mm", "mm", ""), ("mm", "mm", "m"), ("°C", "°C", ""), ("%", "%", "ppm")]
)
def test_the_series_are_in_the_methods_unit_whatever_the_inputs(cast, method, a, own):
    draft = new_draft(cast, unit=method)
    enter(cast, draft, "repeatability", SERIES)
    inputs = [
        {"name": "a", "estimate": "62", "amount": "1.2", "unit": a},
        {"name": "b", "estimate": "0", "known_as": "s_r", "unit": own},
    ]
    result = result_of(add_budget(cast, draft, inputs=inputs, units="convert"))
    assert (result.value, result.u_c) == (62, pytest.approx(1.3))


def test_a_reading_is_taken_to_its_instruments_unit(cast):
    draft = new_draft(cast, unit="K")
    thermometer = add_instrument(cast, "T-1", unit="°C", range_low="0", range_high="100", accuracy="1")
    calibrate(cast, thermometer, "2020-01-01", "2099-01-01", "0.2")

    def evaluated(estimate, unit, known_as):
        row = {"name": "a", "estimate": estimate, "unit": unit, "known_as": known_as, "instrument": "T-1"}
        return result_of(add_budget(cast, draft, inputs=[row], model="a", units="convert"))

    assert evaluated("323150", "mK", "class").u_c == pytest.approx(1 / sqrt(3))  # 1 % of the span.
    assert evaluated("323150", "mK", "certificate").u_c == pytest.approx(0.1)
    assert evaluated("0", "Δ°C", "certificate").u_c == pytest.approx(0.1)
    for estimate, unit, said in ("50", "K", "outside the range"), ("50", "", "needs a unit"), ("5", "m", "cannot be"):
        with pytest.raises(ValidationError, match=said):
            evaluated(estimate, unit, "class")


def test_an_angle_is_an_obstacle_only_if_it_is_converted_twice(cast, draft):
    inputs = [LENGTHS[1], {"name": "θ", "estimate": "60", "amount": "0.1", "unit": "°"}]
    for model, rules in ("b*cos(θ)", []), ("b*cos(θ*pi/180)", ["angle_converted_twice"]):
        add_budget(cast, draft, inputs=inputs, model=model, units="convert")
        assert [each.rule for each in build_dossier(draft).obstacles if each.rule] == rules


def test_a_moisture_correction_written_for_labels_is_an_obstacle_until_it_is_rewritten(cast):
    draft = new_draft(cast, unit="%")
    dry = {"name": "x", "estimate": "80", "amount": "0.1", "unit": "%"}
    inputs = [dry, {"name": "w", "estimate": "20", "amount": "0.6", "unit": "%"}]
    for model, rules in ("x*95/(100 - w)", ["number_without_unit"]), ("x*0.95/(1 - w)", []):
        study = add_budget(cast, draft, inputs=inputs, model=model, units="convert")
        assert [each.rule for each in build_dossier(draft).obstacles if each.rule] == rules
    assert result_of(study).value == pytest.approx(95)
    add_budget(cast, draft, inputs=[dry | {"unit": "g/kg", "u_unit": "%"}], model="x", units="convert")
    assert [each.rule for each in build_dossier(draft).obstacles if each.rule] == ["per_cent_not_relative"]


def test_a_snapshot_verifies_until_a_unit_in_it_is_changed(cast, draft):
    add_budget(cast, draft, inputs=LENGTHS, units="convert", monte_carlo="report", trials="2000")
    snapshot = take_snapshot(conclude(cast, draft, "unfit", "Unfinished")).model_dump_json()
    assert recalculate(snapshot.encode()).faults == []
    assert recalculate(snapshot.replace('"u_unit":"µm"', '"u_unit":"nm"', 1).encode()).faults


def test_a_copy_keeps_the_units(cast, draft):
    add_budget(cast, draft, inputs=LENGTHS, units="convert")
    copy = services.validation_copy(cast.analyst, draft, {"method": draft.method, "language": "en"}, with_results=False)
    assert result_of(copy.studies.get()).u_c == pytest.approx(0.5)


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
@pytest.mark.parametrize(("units", "value"), [("convert", 2015), ("labels", 17)])
def test_a_file_brings_its_own_mode_to_a_new_budget(cast, draft, start, extension, units, value):
    inputs = LENGTHS if units == "convert" else [row | {"u_unit": ""} for row in LENGTHS]
    exported = evaluated_study(add_budget(cast, draft, inputs=inputs, units=units))
    content, study = study_table(exported, extension), start(new_draft(cast, designation="TM 2", unit="mm"))
    pending = services.import_stage(cast.analyst, study, f"budget.{extension}", content)
    table = Preview.of(content, ReadOptions(), None, "", {}).budget
    imported = evaluated_study(services.import_budget(cast.analyst, pending, table, replace=False))
    assert (imported.inputs, imported.options, imported.result.value) == (exported.inputs, exported.options, value)


def test_a_file_with_an_unknown_mode_is_refused_at_its_cell():
    preview = Preview.of(b"model,a\nunits,SI\nname,estimate\na,1\n", ReadOptions(), None, "", {})
    assert preview.error.where == "B2"


def test_a_files_columns_are_read_however_they_are_spaced_and_any_other_is_named():
    table = "model,m\nName,Units,known as,estimate,amount,u unit,Source,Empty\nm,g,triangular,1,2,mg,balance,\n"
    preview = Preview.of(table.encode(), ReadOptions(), None, "", {})
    assert [preview.budget.inputs[0][key] for key in ("unit", "known_as", "u_unit")] == ["g", "triangular", "mg"]
    (note,) = preview.notes
    assert "G2: the column “Source” is not read" in note


def test_a_file_without_a_mode_is_for_labels_and_is_not_mixed_with_a_budget_that_converts():
    options, table = {"model": "a + b", "units": "convert"}, BudgetTable({"model": "1000*a + b"}, [])
    assert merged_budget(options, LENGTHS, table, replace=True)[0]["units"] == "labels"
    with pytest.raises(ValidationError, match="“units” is “convert” in the budget"):
        merged_budget(options, LENGTHS, table, replace=False)


def test_a_file_does_not_give_a_stored_amount_another_unit():
    table = BudgetTable({}, [{"name": "b", "u_unit": "µm"}])
    with pytest.raises(ValidationError, match="b: u_unit"):
        merged_budget({"model": "a + b", "units": "convert"}, LENGTHS, table, replace=False)


@pytest.mark.parametrize(
    ("key", "unit", "estimates", "value"),
    [
        ("titration", "mg/L", "0.02 10.5 0.5 1 35.45 50", 141.8),
        ("titration", "ммоль/л", "0.02 10.5 0.5 1 50", 4),
        ("titration", "%", "0.02 10.5 0.5 1 35.45 2", 0.3545),
        ("gravimetry", "мг/дм³", "50.025 50 100", 250),
        ("gravimetry", "%", "50.025 50 2", 1.25),
        ("standard_solution", "mg/L", "100.28 99.99 100", 1002.69972),  # QUAM, example A1.
        ("standard_solution", "mol/L", "400 100 40 100", 0.1),
        ("standard_solution", "mg/kg", "100 99 50", 1980),
        ("dilution", "µg/L", "1000 5 250", 20),
        ("flash_point", "°C", "62 0.25 101.3 99.3", 62.5),
        ("smoke", "m²/kg", "0.5 0.8 0.002 100 50", 216.608494),  # 312.5·ln 2.
        ("mass_loss", "%", "80 60", 25),
        ("oxygen_index", "%", "3 7", 30),
        ("foam", "", "1000 1 300 100", 5),
    ],
)
@pytest.mark.parametrize("language", ["en", "uk"])
def test_a_starter_gives_its_result_in_the_methods_unit(key, unit, estimates, value, language):
    with translation.override(language):
        starter = starters(unit)[key]
    inputs = [
        InputRecord(**row | {"known_as": "u", "estimate": estimate, "amount": "0.01"})
        for row, estimate in zip(starter.inputs, [*estimates.split(), "0"], strict=True)
    ]
    options = {"model": starter.model, "units": starter.units}
    record = StudyRecord(id=0, kind="budget", subject="", attempt=1, options=options, inputs=inputs)
    result = with_result(record, Context(method_of("budget", {"unit": unit}))).result
    assert (result.value, result.inputs[-1].sensitivity, result.warnings) == (pytest.approx(value), 1, ())


def test_a_calculators_starter_does_not_ask_for_series(cast, visit):
    page = visit(cast.analyst).get("/calculators/budget/", {"starter": "dilution"}, follow=True)
    assert [(row.name, row.known_as) for row in page.context["record"].inputs][-1] == ("δ", "u")


def test_starters_for_an_unlisted_unit_keep_their_own_factors():
    assert (starters("% vol.")["oxygen_index"].model, starters("% vol.")["oxygen_index"].units) == (
        "100*q_O/(q_O + q_N) + δ",
        "labels",
    )
