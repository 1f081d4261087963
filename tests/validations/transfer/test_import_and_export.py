import io

import openpyxl
import pytest
from django.core.exceptions import ValidationError

from labvalid.validations import services
from labvalid.validations.cells import load_cells
from labvalid.validations.dossier import evaluated_study
from tests.laboratory import SERIES, STABLE, enter, new_draft, type_cells
from tests.tools import page_text
from tests.validations.transfer.uploads import load, upload

TABLE = "Серія;Дата;x1;x2\nА;02.03.26;21,50;22\nБ;03.03.26;23;24,0\n".encode("cp1251")


@pytest.fixture
def client(cast, visit):
    return visit(cast.analyst)


@pytest.fixture
def study(cast):
    return services.study_start(cast.analyst, new_draft(cast, designation="TM 2"), "repeatability")


def test_the_preview_shows_what_was_understood_and_stores_nothing(client, study):
    text = page_text(client.get(upload(client, study, TABLE)))
    assert all(
        each in text for each in ("Found: cp1251", "Found: A series is a row", "Rows: 2. Results: 4.", "21.50; 22")
    )
    assert (load_cells(study), study.validation.attachments.exists()) == ({}, False)


def test_an_import_keeps_the_digits_and_the_original_file_and_happens_once(client, study):
    preview = upload(client, study, TABLE)
    assert [client.post(preview, {"confirm": "1"}).status_code for _ in range(2)] == [302, 404]
    assert load_cells(study)[0] == {"label": "А", "date": "2026-03-02", "0": "21,50", "1": "22"}
    attachment = study.validation.attachments.get()
    assert (attachment.name, bytes(attachment.content)) == ("readings.csv", TABLE)


def test_pasted_text_goes_the_same_way(client, study):
    preview = client.post(f"/studies/{study.pk}/import/", {"text": "Series\tValue\r\n1\t62,5\r\n1\t63"}).url
    client.post(preview, {"confirm": "1", "level": "low"})
    assert load_cells(study) == {0: {"label": "1", "level": "low", "0": "62,5", "1": "63"}}


def test_the_person_chooses_between_adding_and_replacing(cast, client, study):
    enter(cast, study.validation, "repeatability", SERIES)
    load(client, study, TABLE)
    assert len(load_cells(study)) == 5
    load(client, study, TABLE, mode="replace")
    assert [row["label"] for row in load_cells(study).values()] == ["А", "Б"]


def test_a_page_opened_before_a_replacement_cannot_write_into_the_new_rows(cast, client, study):
    load(client, study, TABLE, mode="replace")
    late = services.CellEdit(0, "2", "", "62.5")
    assert services.cells_save(cast.colleague, study, [late], generation=1) == [late]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"Series;x1;x2\n7;1;2\n8;3;<4", "Cell C3: “<4” is a bound"),
        (b"Series;x1;x2\n7;1;2\n1;3;4", "“1” is used twice"),
        (b"Series;Date;x1;x2\n7;02/03/2026;1;2", "which number is the month?"),
    ],
)
def test_it_is_all_or_nothing(cast, client, study, content, said):
    before = load_cells(enter(cast, study.validation, "repeatability", SERIES))
    assert said in page_text(load(client, study, content))
    assert (load_cells(study), study.validation.attachments.exists()) == (before, False)


def test_a_doubt_is_asked_in_the_preview_and_corrections_apply(client, study):
    preview = upload(client, study, b"60,1;61,2;45,3\n62,4;63,5;46,6\n64,7;65,8;47,9")
    assert "Is a series a row or a column?" in page_text(client.get(preview))
    client.post(preview, {"confirm": "1", "arrangement": "rows", "basis": "/rows", "role-3": "ignored", "skip": "2"})
    assert load_cells(study) == {0: {"0": "60,1", "1": "61,2"}, 1: {"0": "64,7", "1": "65,8"}}


def test_more_results_of_a_factor_go_to_the_value_of_their_name(cast, client, study):
    factor = type_cells(
        cast, enter(cast, study.validation, "robustness", STABLE, "Heat"), {(0, "label"): "cold", (1, "label"): "warm"}
    )
    refusal = page_text(load(client, factor, b"Factor;Result\nhot;1\nhot;2"))
    assert "Cell A2: This study has a fixed set of rows. Give one of these labels: cold, warm." in refusal
    load(client, factor, b"Factor;Result\nwarm;63\nwarm;64")
    assert [len(series.readings) for series in evaluated_study(factor).series] == [3, 5]


@pytest.mark.parametrize("extension", ["xlsx", "csv"])
@pytest.mark.parametrize("kind", ["repeatability", "robustness", "budget"])
def test_every_study_imports_back_the_same(cast, client, draft, study, kind, extension):
    original = draft.studies.get(kind=kind)
    exported = client.get(f"/studies/{original.pk}/export.{extension}").getvalue()
    copy = services.study_start(cast.analyst, study.validation, kind, original.subject)
    load(client, copy, exported)
    copy.refresh_from_db()
    assert evaluated_study(copy).study == evaluated_study(original).study is not None


def test_a_workbook_holds_the_results_as_numbers(client, draft):
    exported = client.get(f"/studies/{draft.studies.get(kind='repeatability').pk}/export.xlsx").getvalue()
    rows = openpyxl.load_workbook(io.BytesIO(exported))["Results"].iter_rows(values_only=True, max_col=2)
    assert {("S_r", 0.5), ("r", 1.385), ("Verdict", "passed")} <= set(rows)


@pytest.mark.parametrize("language", ["en", "uk"])
@pytest.mark.parametrize("kind", ["repeatability", "interlaboratory", "robustness"])
def test_a_filled_in_template_is_read(cast, client, study, kind, language):
    client.post("/language/", {"language": language})
    book = openpyxl.load_workbook(io.BytesIO(client.get(f"/templates/{kind}.xlsx").getvalue()))
    for row in (2, 3):
        for back in range(3):
            book.active.cell(row, book.active.max_column - back, 60 + row + back / 2)
    book.save(filled := io.BytesIO())
    target = services.study_start(cast.analyst, study.validation, kind, "Heat")
    load(client, target, filled.getvalue())
    assert [series.readings for series in evaluated_study(target).series] == [
        ("63", "62.5", "62"),
        ("64", "63.5", "63"),
    ]


def test_a_validation_is_copied_with_or_without_its_results(cast, draft):
    for with_results, readings in (False, 0), (True, 9):
        copy = services.validation_copy(cast.colleague, draft, {}, with_results=with_results)
        series = evaluated_study(copy.studies.get(kind="repeatability")).series
        assert sum(len(each.readings) for each in series) == readings
        assert evaluated_study(copy.studies.get(kind="budget")).result.U == 1
        assert (copy.responsible, copy.conclusion, copy.attachments.exists()) == (cast.colleague, "", False)
    assert copy.number == draft.number[:-1] + "3"


def test_attachments_are_limited_and_lose_their_paths(cast, draft):
    assert services.attachment_add(cast.analyst, draft, '../a"\r\n<b>.txt', b"a").name == "_a____b_.txt"
    with pytest.raises(ValidationError, match=r"“big\.bin” does not fit"):
        services.attachment_add(cast.analyst, draft, "big.bin", bytes(20 * 1024 * 1024 + 1))
