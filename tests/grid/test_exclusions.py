"""Single results that are excluded, texts that are no reason, and dates after today."""

import io
from datetime import UTC, datetime

import openpyxl
import pytest
import time_machine
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import translation

from labvalid.assurance.recalculation import recalculate
from labvalid.conformity.grid import inspect_samples
from labvalid.grid import inspection
from labvalid.protocols.facts import facts_of
from labvalid.protocols.snapshot import take_snapshot
from labvalid.tables.dates import read_date
from labvalid.validations import services
from labvalid.validations.cells import load_cells
from labvalid.validations.dossier import evaluated_study, study_record
from labvalid.validations.services import CellEdit, cells_save
from labvalid.validations.transfer.export import study_table
from tests.api.caller import caller_for, refusal
from tests.conformity.work import new_statement, samples_of, type_samples
from tests.laboratory import SERIES, conclude, configure, enter, new_draft, revise, sign, type_cells
from tests.tools import page_text

SPILT = {(0, "1"): "69", (0, "excluded_1"): "spilt <b>", (0, "3"): "62.0"}
STRUCK = "<s>69</s> <i>(excluded: spilt &lt;b&gt;)</i>"
SETTINGS = {
    "trueness": {"reference": "62", "reference_U": "1"},
    "critical_range": {"s": "1"},
    "nested": {"nesting": "day"},
}


@pytest.fixture
def empty(cast):
    return new_draft(cast, designation="TM 2")


@pytest.fixture
def study(cast, empty):
    """`SERIES`, with an excluded 69 as the second result of the first."""
    return type_cells(cast, enter(cast, empty, "repeatability", SERIES), SPILT)


@pytest.fixture
def load(cast, visit):
    def load(study, content, **choices):
        client, file = visit(cast.analyst), SimpleUploadedFile("readings", content)
        preview = client.post(f"/studies/{study.pk}/import/", {"file": file}).url
        return page_text(client.post(preview, {"confirm": "1", "mode": "replace", **choices}, follow=True))

    return load


def started(cast, validation, kind):
    study = services.study_start(cast.analyst, validation, kind, "Operator" if kind == "robustness" else "")
    return configure(cast, study, **SETTINGS[kind]) if kind in SETTINGS else study


def save(cast, study, *edits):
    return cells_save(cast.analyst, study, [CellEdit(0, *edit) for edit in edits], study.generation)


def test_an_excluded_result_is_kept_in_its_place_and_counts_in_no_figure(study):
    record = evaluated_study(study)
    assert record.result.levels[0].s_r == pytest.approx(0.5)
    assert (record.series[0].readings, record.bad_cells) == (("61.5", "62.5", "62.0"), 0)
    assert record.series[0].without_exclusions().readings == ("61.5", "69", "62.5", "62.0")
    assert record.series[1].without_exclusions() == record.series[1]


@pytest.mark.parametrize(
    "kind", ["repeatability", "interlaboratory", "robustness", "trueness", "calibration", "nested", "critical_range"]
)
def test_every_kind_computes_without_it_and_prints_it_struck_through(cast, empty, visit, kind):
    study = started(cast, empty, kind)
    rows = SERIES[: {"robustness": 2, "critical_range": 1}.get(kind, 3)]
    name = "factor_1" if kind == "nested" else "label"
    cells = {(row, column): text for row, texts in enumerate(rows) for column, text in enumerate(texts)}
    type_cells(cast, study, cells | {(row, name): str(row + 1) for row in range(len(rows))})
    sound, page = evaluated_study(study).result, f"/validations/{empty.pk}/preview/"
    assert sound is not None
    assert "<s>" not in visit(cast.analyst).get(page).text

    type_cells(cast, study, {(0, "3"): "69", (0, "excluded_3"): "spilt <b>"})
    assert evaluated_study(study).result == sound
    assert STRUCK in visit(cast.analyst).get(page).text
    assert kind == "nested" or ">left out</text>" in visit(cast.analyst).get(study.get_absolute_url()).text


@pytest.mark.parametrize("kind", ["repeatability", "robustness", "trueness", "error_bounds"])
def test_a_row_whose_results_are_all_excluded_stays_in_the_protocol(cast, empty, visit, kind):
    study = started(cast, empty, kind)
    cells = {(1, column): text for column, text in enumerate(SERIES[0])}
    type_cells(cast, study, cells | {(0, "label"): "q", (0, "0"): "69", (0, "excluded_0"): "spilt <b>"})
    if kind == "repeatability":
        enter(cast, empty, kind, SERIES)
    assert STRUCK in visit(cast.analyst).get(f"/validations/{empty.pk}/preview/").text


@pytest.mark.parametrize("new", ["70", ""])
def test_a_result_that_is_retyped_or_cleared_loses_its_reason(cast, study, new):
    assert not save(cast, study, ("1", "69", new))
    assert "excluded_1" not in load_cells(study)[0]
    assert not save(cast, study, ("excluded_1", "", "spilt"), ("1", new, "69"))  # As undo puts both back.
    assert study_record(study).series[0].excluded_results[0].text == "69"


def test_a_reason_is_refused_where_its_value_is_gone(cast, study):
    before = load_cells(study)
    assert len(save(cast, study, ("0", "60", "60"), ("excluded_0", "", "a draught"))) == 2
    assert len(save(cast, study, ("excluded_7", "", "a draught"))) == 1
    assert load_cells(study) == before


def test_a_result_counts_again_once_its_reason_is_cleared_and_the_history_names_both_steps(cast, study, visit):
    save(cast, study, ("excluded_1", "spilt <b>", ""))
    assert study_record(study).series[0].readings == ("61.5", "69", "62.5", "62.0")
    history = page_text(visit(cast.analyst).get(f"/validations/{study.validation_id}/history/"))
    assert history.count("Row 1, Result 2 excluded because") == 2


def test_no_single_result_is_excluded_from_a_sample_or_from_columns_with_fixed_meanings(cast, empty):
    with pytest.raises(ValidationError, match="Leave out its whole row"):
        type_samples(cast, new_statement(cast, None, ["70", "50"]), {(0, "excluded_1"): "spilt"})
    with pytest.raises(ValidationError, match="needs a value in every column"):
        type_cells(cast, started(cast, empty, "top_down"), {(0, "0"): "1", (0, "excluded_0"): "spilt"})


def test_the_signers_see_it_and_its_protocol_recalculates(cast, draft, visit):
    type_cells(cast, draft.studies.get(kind="repeatability"), SPILT)
    snapshot = take_snapshot(conclude(cast, draft))
    assert "61.5; 69 (excluded: spilt <b>); 62.5; 62.0" in dict(facts_of(snapshot)).values()
    assert not recalculate(snapshot.model_dump_json().encode()).faults
    protocol = sign(cast, draft)
    assert f"1: {STRUCK}.</li>" in visit(cast.head).get(protocol.get_absolute_url()).text
    assert load_cells(revise(cast, protocol).studies.get(kind="repeatability"))[0]["excluded_1"] == "spilt <b>"


@pytest.mark.parametrize("column", ["excluded", "excluded_0"])
@pytest.mark.parametrize(("text", "bad_cells"), [("No", 0), ("-", 0), ("0", 0), ("ні", 0), ("x", 1), ("так", 1)])
def test_what_is_no_reason_excludes_nothing_in_the_grid(cast, empty, column, text, bad_cells):
    record = study_record(type_cells(cast, enter(cast, empty, "repeatability", SERIES), {(0, column): text}))
    assert (record.series[0].excluded, record.series[0].readings) == ("", tuple(SERIES[0]))
    assert record.bad_cells == bad_cells


def test_a_no_leaves_no_sample_out(cast):
    statement = new_statement(cast, None, ["50"])
    samples = samples_of(type_samples(cast, statement, {(0, "excluded"): "no", (1, "excluded"): "-"}))
    assert [(each.series.excluded, each.verdict) for each in samples] == [("", "fail"), ("", "")]


@pytest.mark.parametrize("language", ["en", "uk"])
@pytest.mark.parametrize("extension", ["csv", "xlsx"])
@pytest.mark.parametrize("kind", ["repeatability", "calibration"])
def test_an_export_imports_back_with_its_exclusions(cast, empty, load, kind, extension, language):
    study = enter(cast, empty, kind, [["61", "69", "62"], ["63", "64"], ["-5"]])
    reasons = {(0, "excluded_1"): 'spilt; "a" (b), =c', (2, "excluded_0"): "Середнє"}
    before = load_cells(type_cells(cast, study, reasons | {(row, "label"): str(row + 1) for row in range(3)}))
    with translation.override(language):
        content = study_table(evaluated_study(study), extension)
    assert "Imported." in load(study, content)
    assert load_cells(study) == before


def test_a_workbook_shows_it_struck_through(study):
    row = openpyxl.load_workbook(io.BytesIO(study_table(evaluated_study(study), "xlsx"))).active[2]
    assert [cell.value for cell in row if cell.font.strike] == ["69 (excluded: spilt <b>)"]


def test_an_import_keeps_a_result_with_a_reason_beside_it_also_after_those_already_there(cast, empty, load):
    study = type_cells(cast, started(cast, empty, "robustness"), {(0, "label"): "A", (0, "0"): "60"})
    load(study, b"Factor;Result;Excluded\nA;61;no\nA;69;spilt\nB;62;\nB;63;0", mode="add")
    assert load_cells(study) == {
        0: {"label": "A", "0": "60", "1": "61", "2": "69", "excluded_2": "spilt"},
        1: {"label": "B", "0": "62", "1": "63"},
    }


@pytest.mark.parametrize(("kind", "name"), [("trueness", "Series"), ("calibration", "x")])
def test_a_row_that_a_file_excludes_does_not_count_where_the_grid_has_no_such_column(cast, empty, load, kind, name):
    study = started(cast, empty, kind)
    load(study, f"{name};Result 1;Result 2;Excluded\n1;61;62;0\n2;68;69;spilt\n3;62;63;".encode())
    assert [each.readings for each in study_record(study).series] == [("61", "62"), (), ("62", "63")]
    assert load_cells(study)[1] == {"label": "2", "0": "68", "1": "69", "excluded_0": "spilt", "excluded_1": "spilt"}


@pytest.mark.parametrize(
    ("kind", "table", "said"),
    [
        ("repeatability", "Series;x1;x2;Excluded|1;61;62;|2;68;69;yes", "Cell D3: “yes” does not say why"),
        ("repeatability", "Series;x1;x2|1;61;62|2;68;69 (excluded)", "Cell C3: “excluded” does not say why"),
        ("repeatability", "Series;x1;Excluded;x2;Excluded|1;61;;62;|2;63;;69;spilt", "Cell E3: “spilt” is in one of"),
        ("top_down", "Round;a;b;c;d;Excluded|1;10;11;2;9;|2;10;19;2;9;late", "excludes a row (“late”)"),
    ],
)
def test_an_exclusion_that_cannot_be_kept_as_it_is_stops_the_import(cast, empty, load, kind, table, said):
    study = started(cast, empty, kind)
    assert said in load(study, table.replace("|", "\n").encode())
    assert not load_cells(study)


def test_a_program_sends_and_reads_an_excluded_result_under_the_same_rule(cast, empty):
    lims, address = caller_for(cast.analyst), f"/validations/{empty.pk}"

    def send(kind="repeatability", **series):
        return lims.post(f"{address}/series", {"kind": kind, "series": [{"values": ["61", "69", "62"], **series}]})

    assert send(excluded_results=[{"place": 1, "reason": "spilt"}]).json()["warnings"] == []
    warnings = send(excluded="no", excluded_results=[{"place": 1, "reason": "0"}]).json()["warnings"]
    assert {each["where"] for each in warnings} == {"series/0/excluded", "series/0/values/1"}
    assert refusal(send(excluded_results=[{"place": 1, "reason": "x"}]))[:2] == (422, "series/0/values/1")
    for kind, place in ("repeatability", 3), ("top_down", 0):
        refused = send(kind, excluded_results=[{"place": place, "reason": "spilt"}])
        assert refusal(refused)[:2] == (422, "series/0/excluded_results")
    first, second = lims.get(address).json()["dossier"]["studies"][0]["series"]
    assert "does not say why" in send(excluded="yes").json()["warnings"][0]["message"]
    assert lims.get(address).json()["dossier"]["studies"][0]["bad_cells"] == 1
    assert first["excluded_results"] == [{"place": 1, "text": "69", "reason": "spilt"}]
    assert (first["readings"], second["readings"], second["excluded"]) == (["61", "62"], ["61", "69", "62"], "")


def test_a_study_sent_for_evaluation_follows_the_rule_too(cast):
    groups = [{"label": each, "values": [1, 2], "excluded": each} for each in ("no", "0", "spilt")]
    result = caller_for(cast.analyst).post("/evaluate", {"kind": "precision", "groups": groups}).json()
    assert [group["status"] for group in result["levels"][0]["groups"]] == ["used", "used", "excluded"]


@pytest.mark.parametrize(("day", "is_bad"), [("14.03.2031", False), ("15.03.2031", False), ("16.03.2031", True)])
def test_a_date_after_today_in_the_laboratorys_zone_is_a_bad_cell(cast, empty, load, day, is_bad):
    with time_machine.travel(datetime(2031, 3, 14, 23, tzinfo=UTC)):  # In Kyiv it is already the 15th.
        study = type_cells(cast, enter(cast, empty, "repeatability", SERIES), {(0, "date"): day})
        assert study_record(study).bad_cells == is_bad
        said = load(study, f"Series;Date;x1;x2\nA;{day};61;62\nB;{day};62;63".encode())
        assert ("is after today, 15.03.2031" in said) == is_bad
        sent = {"kind": "trueness", "series": [{"values": ["61"], "date": day}]}
        answer = caller_for(cast.analyst).post(f"/validations/{empty.pk}/series", sent)
        assert answer.status_code == (422 if is_bad else 201)
        statement = type_samples(cast, new_statement(cast, None, ["70"]), {(0, "date"): day})
        assert inspect_samples(statement.grid).faults == is_bad


def test_what_an_earlier_release_signed_with_a_no_and_a_later_date_stays_as_signed(cast, draft, monkeypatch):
    study = enter(cast, draft, "repeatability", [["1", "99"]])
    type_cells(cast, study, {(3, "excluded"): "no", (3, "date"): "01.01.2099"})
    with monkeypatch.context() as earlier:
        earlier.setattr(inspection, "reason_in", str)
        earlier.setattr(inspection, "_past_date", lambda text, _today: read_date(text))
        signed = take_snapshot(conclude(cast, draft))
    assert signed.dossier.studies[0].result.levels[0].groups[3].status == "excluded"
    assert not recalculate(signed.model_dump_json().encode()).faults
