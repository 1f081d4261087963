import json
import re

import pytest
from weasyprint.urls import FatalURLFetchingError

from labvalid.accounts import services as accounts
from labvalid.metrology import evaluate, kinds
from labvalid.protocols import pdf
from labvalid.protocols.snapshot import take_snapshot
from labvalid.validations import services
from labvalid.web.pdf import _fetcher
from tests.laboratory import (
    LABORATORIES,
    SERIES,
    STABLE,
    UNSTABLE,
    add_budget,
    complete_draft,
    conclude,
    enter,
    new_draft,
    pdf_of,
    sign,
    type_cells,
)
from tests.tools import FOUR_SIGNATURES, embedded_files, page_text, pdf_pages, pdf_text, poppler, valid_signatures


def preview(cast, visit, draft):
    return page_text(visit(cast.analyst).get(f"/validations/{draft.pk}/preview/"))


def test_the_pdf_is_an_archive_of_the_snapshot_and_the_reports(approved):
    file = pdf_of(approved)
    files = embedded_files(file)
    assert files.keys() == {"001-report.txt", "snapshot.json"}
    assert (files["001-report.txt"], files["snapshot.json"].decode()) == (b"invented readings", approved.file.snapshot)
    snapshot = json.loads(files["snapshot.json"])
    assert (snapshot["format"], snapshot["calculations"]) == (2, 2)
    for study in snapshot["dossier"]["studies"]:
        assert evaluate(study["study"]).model_dump(mode="json") == study["result"]
    assert re.search(r"pdfaid:part(=\"|>)3", poppler("pdfinfo", file, "-meta"))
    assert {line.split()[-5] for line in poppler("pdffonts", file).splitlines()[2:]} == {"yes"}


def test_the_pages_are_numbered_and_in_the_orders_sequence(approved):
    pages = pdf_pages(pdf_of(approved))
    for number, page in enumerate(pages, 1):
        assert f"Protocol No. {approved.number}, revision 1 page {number} of {len(pages)}" in page
    assert re.findall(r"Annex (\d) to the rec", " ".join(pages)) == list("612345")
    assert "End of the protocol" in pages[-1]
    assert "DRAFT" not in " ".join(pages)
    assert all(name in pages[0] for name in ("Dora X.", "I approve", "Queenie X.", "(Europe/Kyiv)"))
    assert "0.500 1.38 – – 0.500 1.00" in " ".join(pages)  # r = 1.385, and a tie goes to the even digit.


def test_a_preview_says_draft_on_every_page(draft):
    assert all("DRAFT" in page for page in pdf_pages(pdf.render_preview(take_snapshot(draft))))


def test_a_signed_protocol_is_shown_from_its_snapshot_alone(cast, approved, visit, monkeypatch):
    accounts.laboratory_update(cast.administrator, {"organisation": "Renamed", "time_zone": "Asia/Tokyo"}, 1)
    cast.change(cast.analyst, name="Renamed R.")
    monkeypatch.setattr(kinds, "KINDS", {})
    text = page_text(visit(cast.auditor).get(f"/protocols/{approved.pk}/text/"))
    assert all(each in text for each in ("Test Institute", "Engineer, Anna X.", "Sr = 0.500 °C", "(Europe/Kyiv)"))
    assert "Renamed" not in text


def test_the_protocols_language_is_its_own_and_readings_keep_their_digits(cast, visit):
    draft = complete_draft(cast, language="uk")
    type_cells(cast, draft.studies.get(kind="repeatability"), {(0, 0): "61.50", (0, "date"): "2026-03-02"})
    text = preview(cast, visit, draft)
    assert all(each in text for each in ("Back to the draft", "02.03.2026", "61,50; 62,0; 62,5", "визнана придатною"))


def test_a_failing_figure_shows_its_digit_in_every_annex(cast, visit):
    draft = new_draft(cast, limits=[("s_r", "0.50"), ("U", "1.0")])
    enter(cast, draft, "repeatability", [["0", "0.5001", "1.0002"]] * 2)
    add_budget(cast, draft, model="a", inputs=[{"name": "a", "estimate": "62", "amount": "0.5002"}])
    text = preview(cast, visit, draft)
    assert all(each in text for each in ("Sr = 0.5001 °C > 0.50 °C", "U = 1.0004 °C > 1.0 °C", "(62.0000 ± 1.0004)"))
    assert "0.50011.39––0.5001.0004" in text


def test_annexes_4_and_5_take_interlaboratory_data_level_by_level(cast, visit):
    draft = new_draft(cast)
    enter(cast, draft, "interlaboratory", LABORATORIES, level="low")
    enter(cast, draft, "repeatability", SERIES, level="low")
    enter(cast, draft, "repeatability", SERIES, level="high")
    add_budget(cast, draft, "high")
    text = preview(cast, visit, draft)
    # √2, 2.77·√2, √3.5, 2.77·√3.5, √3.5 and 2·√3.5; then the series and the budget.
    assert "low62.0 1.413.921.875.181.873.74 high62.0 0.5001.38––0.5001.00" in text
    assert "reproducibility, from Annex 2" in text


def test_annex_3_prints_every_attempt_and_annex_1_every_exclusion(cast, draft, visit):
    failed = enter(cast, draft, "robustness", UNSTABLE, "Draught")
    services.study_repeat(cast.analyst, failed, "An open window", "A screen")
    enter(cast, draft, "robustness", STABLE, "Draught")
    type_cells(cast, draft.studies.get(kind="repeatability"), {(3, 0): "1", (3, 1): "99", (3, "excluded"): "spilt"})
    text = preview(cast, visit, draft)
    assert re.search(r"is not robust.*last one decides.*An open window.*A screen.*is robust", text)
    assert "1; 99excluded: spilt" in text


def test_a_large_protocol_with_long_names_stays_inside_its_margins(cast):
    cast.change(cast.director, name="Ґалаґан Є. Ї.", position="Директор " * 16)
    name = ("Методика визначення " * 14 + "Ж" * 300)[:300]
    draft = complete_draft(cast, language="uk", name=name, unit="кВт/м²")
    enter(cast, draft, "repeatability", [[f"6{(row + n) % 2 + 1},{n}0" for n in range(10)] for row in range(13)])
    file = pdf_of(sign(cast, conclude(cast, draft, "unfit", "Задовга назва")))
    assert valid_signatures(file) == FOUR_SIGNATURES
    assert "Ґалаґан Є. Ї." in pdf_text(file)
    words = re.findall(
        r'xMin="([\d.]+)" yMin="[\d.]+" xMax="([\d.]+)"', poppler("pdftotext", file, "-bbox", after=["-"])
    )
    assert min(float(left) for left, _right in words) > 61  # 22 mm
    assert max(float(right) for _left, right in words) < 595.3 - 39  # 14 mm


@pytest.mark.parametrize(
    "url",
    [
        "file:///no/such/file.css",
        "https://labvalid.invalid/static/../pyproject.toml",
        "https://labvalid.invalid/static/js/forms.js",
    ],
)
def test_the_renderer_fetches_nothing_but_its_styles_and_fonts(url):
    with pytest.raises(FatalURLFetchingError):
        _fetcher(b"").fetch(url)
