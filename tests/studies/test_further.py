"""The further studies inside a validation, and what they mean for the conclusion."""

import re

import pytest
from django.core.exceptions import ValidationError

from labvalid.importing.preview import Preview
from labvalid.protocols.document import Document
from labvalid.protocols.pdf import render_preview
from labvalid.protocols.snapshot import take_snapshot
from labvalid.studies.kinds import KINDS
from labvalid.tables import ReadOptions, TableGroup
from labvalid.validations import services
from labvalid.validations.assessment.warnings import validation_warnings
from labvalid.validations.cells import load_cells
from labvalid.validations.dossier import build_dossier, evaluated_study
from labvalid.validations.models.choices import FurtherStudy
from labvalid.validations.transfer.export import study_table
from tests.laboratory import add_budget, add_limit, conclude, configure, enter, new_draft, obstacles, type_cells
from tests.tools import page_text, pdf_text


def trueness(cast, draft, reference, subject=""):
    # The mean is 62 with s/√n = 0.5/√3, and u(reference) = 0.1: k·u = 4.303·0.3055 = 1.31.
    study = enter(cast, draft, "trueness", [["61.5", "62.0", "62.5"]], subject)
    return configure(cast, study, reference=reference, reference_U="0.2")


def test_a_method_can_require_every_further_kind():
    assert {key for key, kind in KINDS.items() if kind.further} == set(FurtherStudy.values)


def test_a_failed_study_that_is_not_required_warns_but_does_not_decide(cast, draft):
    trueness(cast, draft, "63.4")
    assert obstacles(draft) == []
    assert "“Trueness” has failed" in " ".join(Document(take_snapshot(draft)).warnings)


def test_a_required_study_must_be_there_and_pass(cast, draft):
    services.required_study_save(cast.analyst, draft.method, {"kind": "trueness"})
    assert obstacles(draft) == [("further", "Trueness", "missing")]
    study = trueness(cast, draft, "63.4")
    assert obstacles(draft) == [("further", "Trueness", "fail")]
    with pytest.raises(ValidationError, match="further studies"):
        conclude(cast, draft)
    configure(cast, study, reference="63.3")
    assert obstacles(draft) == []


def test_a_limit_requires_the_study_that_checks_it_on_the_material_that_it_names(cast, draft):
    add_limit(cast, draft, "bias", "0.2", level="CRM 1")
    trueness(cast, draft, "62.0", "CRM 2")
    assert obstacles(draft) == [("further", "Trueness: CRM 1", "missing")]
    trueness(cast, draft, "62.3", "CRM 1")
    assert obstacles(draft) == [("further", "Trueness: CRM 1", "fail")]


def test_a_required_study_with_nothing_to_be_judged_by_asks_for_a_limit(cast, draft):
    services.required_study_save(cast.analyst, draft.method, {"kind": "calibration"})
    study = enter(cast, draft, "calibration", [["1.1"], ["1.9"], ["3.1"], ["3.9"]])
    type_cells(cast, study, {(row, "label"): str(row + 1) for row in range(4)})
    assert [each.needs_limit for each in build_dossier(draft).obstacles] == ["detection_limit"]


def test_a_detection_limit_cannot_be_in_per_cent(cast, draft):
    with pytest.raises(ValidationError, match="LOD has no mean"):
        add_limit(cast, draft, "detection_limit", "5", relative=True)


def test_a_new_version_of_the_method_keeps_its_required_studies(cast, draft):
    services.required_study_save(cast.analyst, draft.method, {"kind": "nested"})
    assert services.method_copy(cast.analyst, draft.method, {"edition": "2"}).required_studies.get().kind == "nested"


def test_a_bad_cell_in_a_study_for_information_still_stops_the_signing(cast, draft):
    type_cells(cast, enter(cast, draft, "calibration", [["1.1"]]), {(0, "label"): "low"})
    assert obstacles(draft) == [("further", "", "missing")]


def test_the_critical_range_takes_the_repeatability_of_the_series(cast, draft):
    result = evaluated_study(enter(cast, draft, "critical_range", [["61.0", "62.0", "62.7"]])).result
    assert (result.critical_range, result.verdict) == (pytest.approx(3.3 * 0.5), "fail")


def test_the_sampling_limits_follow_a_nested_design(cast, draft):
    # Within: s² = 2. The means 11 and 15 have the variance 8, so the portions bring 8 − 2/2 = 7.
    nested = configure(cast, enter(cast, draft, "nested", [["10", "12"], ["14", "16"]]), nesting="portion")
    type_cells(cast, nested, {(0, "factor_1"): "A", (1, "factor_1"): "B"})
    sampling = configure(cast, services.study_start(cast.analyst, draft, "sampling"), s_SRL="portion")
    assert evaluated_study(sampling).result.r1 == pytest.approx(2.8 * 3)
    assert "“portoin” is neither" in evaluated_study(configure(cast, sampling, s_SRL="portoin")).lacks


def test_factors_can_be_renamed_but_not_moved_once_there_are_results(cast, draft):
    study = configure(cast, services.study_start(cast.analyst, draft, "ruggedness"), varied="Heat\nStirring")
    type_cells(cast, study, {(0, 0): "62"})
    configure(cast, study, varied="Heating; 5; 6\nStirring")
    for varied in ("stirring\nheating", "Heating", "Heating\nStirring\nFlame"):
        with pytest.raises(ValidationError, match="in that order"):
            configure(cast, study, varied=varied)


def test_the_bench_sheet_of_ruggedness_lists_the_runs(cast, draft, visit):
    study = configure(cast, services.study_start(cast.analyst, draft, "ruggedness"), varied="Heat; 5; 6\nStir; off; on")
    text = page_text(visit(cast.analyst).get(f"/studies/{study.pk}/bench-sheet/"))
    assert [text.count(f"Heat: {heat}; Stir: {stir}") for heat in "56" for stir in ("off", "on")] == [2, 2, 2, 2]


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
@pytest.mark.parametrize(
    ("kind", "options", "rows"),
    [
        ("calibration", {}, [{"label": "0.5", "0": "10.0", "1": "11"}, {"label": "0.5", "0": "12"}]),
        ("top_down", {}, [{"label": "2026/1", "0": "81", "1": "83", "2": "10", "3": "31"}]),
        ("nested", {"nesting": "day; run"}, [{"factor_1": "1", "factor_2": run, "0": "20.0"} for run in "12"]),
        ("ruggedness", {"varied": "Heat"}, [{"label": str(run), "0": f"6{run}.5"} for run in range(1, 9)]),
        ("trueness", {}, [{"label": "A", "0": "52.0", "1": "53"}]),
        ("error_bounds", {}, [{"label": "U", "0": "5.1", "1": "5.2", "2": "5"}, {"label": "R", "0": "54"}]),
        (
            "error_bounds",
            {},
            [{"label": "s", "0": "5.1", "1": "5.2"}, {"label": "n", "0": "5"}, {"label": "t", "0": "4"}],
        ),
        ("critical_range", {}, [{"label": "A", "0": "52.0", "1": "53"}]),
    ],
)
def test_an_export_imports_back_the_same(cast, draft, kind, options, rows, extension):
    study = configure(cast, services.study_start(cast.analyst, draft, kind), **options)
    type_cells(cast, study, {(index, column): text for index, row in enumerate(rows) for column, text in row.items()})
    content = study_table(evaluated_study(study), extension)
    preview = Preview.of(content, ReadOptions(), KINDS[kind].shape(study.options), "")
    assert preview.error is None
    pending = services.import_stage(cast.analyst, study, f"export.{extension}", content)
    services.import_series(cast.analyst, pending, preview.groups, replace=True)
    assert list(load_cells(study).values()) == rows


def test_precision_is_plotted_against_three_levels(cast, draft, visit):
    study = draft.studies.get(kind="repeatability")
    services.study_delete(cast.analyst, study)
    for mean in (100, 200, 400):  # s is 1 % of the mean at each.
        study = enter(
            cast, draft, "repeatability", [[str(mean * n // 100) for n in (99, 100, 101)]] * 3, level=str(mean)
        )
    assert "= 0.0100·m" in pdf_text(render_preview(take_snapshot(draft)))
    assert "proportionalSr = 0.0100·m" in page_text(visit(cast.head).get(study.get_absolute_url()))


def test_sampling_waits_for_a_nested_design_that_is_not_complete(cast, draft):
    configure(cast, enter(cast, draft, "nested", [["10", "12"]]), nesting="portion")
    assert "not complete" in evaluated_study(services.study_start(cast.analyst, draft, "sampling")).lacks


def test_a_required_study_cannot_escape_its_levels_limit_by_a_slip_in_the_name(cast, draft):
    services.required_study_save(cast.analyst, draft.method, {"kind": "nested"})
    add_limit(cast, draft, "s_I", "9")
    add_limit(cast, draft, "s_I", "1", level="low")
    nested = configure(cast, enter(cast, draft, "nested", [["60", "60.5"], ["64", "64.5"]], "Low"), nesting="day")
    type_cells(cast, nested, {(0, "factor_1"): "A", (1, "factor_1"): "B"})
    assert ("further", "Nested design: Low", "missing") in obstacles(draft)
    configure(cast, nested, subject="low")
    assert ("further", "Nested design: low", "fail") in obstacles(draft)


def test_a_gap_in_a_proficiency_test_is_a_bad_cell_and_an_unapplied_limit_is_named(cast, draft):
    study = configure(cast, enter(cast, draft, "top_down", [["73", "", "7", "36"]]), u_Rw="1")
    assert evaluated_study(study).bad_cells == 1
    type_cells(cast, study, {(0, 1): "75"})
    assert "was not applied" in validation_warnings(build_dossier(draft))[0]


def test_a_monte_carlo_check_over_the_limit_is_named(cast, draft):
    inputs = [{"name": "a", "estimate": "0", "amount": "2"}, {"name": "b", "estimate": "62", "amount": "0.01"}]
    add_budget(cast, draft, inputs=inputs, model="a^2 + b", monte_carlo="check")
    # 4·χ²(1; 0.975) = 20.1
    assert re.search(
        r"Monte Carlo check does not: that gives U = 20\.[0-2]", validation_warnings(build_dossier(draft))[0]
    )


def test_a_bias_that_cannot_be_tested_is_not_called_insignificant(cast, draft, visit):
    add_limit(cast, draft, "bias", "1")
    study = configure(cast, enter(cast, draft, "trueness", [["62", "62"]]), reference="55", reference_U="0")
    assert "the study has failed (b = 7.00 °C; |b| = 7.00 °C > 1 °C)" in page_text(
        visit(cast.head).get(study.get_absolute_url())
    )


def test_some_runs_are_imported_into_their_own_places(cast, draft):
    study = configure(cast, services.study_start(cast.analyst, draft, "ruggedness"), varied="Heat")
    pending = services.import_stage(cast.analyst, study, "runs.csv", b"6;66")
    services.import_series(cast.analyst, pending, [TableGroup("6", values=["66"])], replace=True)
    assert load_cells(study) == {5: {"label": "6", "0": "66"}}


def test_a_copy_without_results_has_none_to_compare(cast, draft):
    configure(cast, services.study_start(cast.analyst, draft, "sampling"), s_L="1", first="12", second="13")
    options = services.validation_copy(cast.analyst, draft, {}, with_results=False).studies.get(kind="sampling").options
    assert (options["s_L"], options["first"], options["second"]) == ("1", "", "")


def test_a_significant_bias_within_its_limit_stands_in_no_way_and_is_shown(cast, draft, visit):
    add_limit(cast, draft, "bias", "10", relative=True)
    days = [["96.6", "96.8"], ["96.7", "96.7"], ["96.8", "96.6"]]
    study = configure(cast, enter(cast, draft, "trueness", days), reference="100", reference_U="1")
    assert ([each["values"] for each in evaluated_study(study).study["groups"]], obstacles(draft)) == (days, [])
    page = page_text(visit(cast.head).get(study.get_absolute_url()))
    assert "the study has passed; the limit on the bias decides (|b| = 3.30 % ≤ 10 %)" in page
    assert "The bias is significant: it exceeds k·u." in page


def test_a_limit_of_detection_that_uneven_scatter_inflates_neither_fails_nor_passes(cast, draft, visit):
    add_limit(cast, draft, "detection_limit", "0.01")
    enter(cast, draft, "calibration", [["9.999", "10.001"], ["19.9", "20.1"], ["29.5", "30.5"]])
    study = draft.studies.get(kind="calibration")
    type_cells(cast, study, {(row, "label"): str(row + 1) for row in range(3)})
    (finding,) = (each for each in build_dossier(draft).findings if each.study == study.pk)
    assert (finding.status, finding.text.endswith("not judged, because the scatter is uneven")) == ("missing", True)
    preview = page_text(visit(cast.analyst).get(f"/validations/{draft.pk}/preview/"))
    assert "Conclusion: not judged, because the scatter is uneven (LOD = " in preview


def test_a_bench_sheet_reaches_to_the_last_named_row(cast, draft, visit):
    study = type_cells(cast, draft.studies.get(kind="repeatability"), {(19, "label"): "Twentieth"})
    assert "Twentieth" in page_text(visit(cast.analyst).get(f"/studies/{study.pk}/bench-sheet/"))


def test_a_top_down_study_asks_for_its_figure_where_the_series_lie_around_zero(cast):
    draft = enter(cast, new_draft(cast), "repeatability", [["-2", "-1"], ["1", "2"], ["-1", "1"]]).validation
    study = enter(cast, draft, "top_down", [["81", "83", "10", "31"]])
    assert "The series' mean is 0" in evaluated_study(study).lacks
