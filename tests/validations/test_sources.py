"""Sources and reports: what goes inside the PDF, and who may get the rest."""

import io
from hashlib import sha256
from zipfile import ZipFile

import openpyxl
import pytest
import xlwt
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile

from labvalid.accounts.services import authority_pem
from labvalid.assurance.history import history_of
from labvalid.assurance.verification import verify
from labvalid.protocols.document import Document
from labvalid.protocols.services import signature_file
from labvalid.protocols.snapshot import take_snapshot
from labvalid.signing.foreign import read_certificates
from labvalid.tables.sheet_list import list_sheets
from labvalid.validations import services
from labvalid.validations.services import attachments
from labvalid.web.downloads import safe_name
from tests.laboratory import STABLE, conclude, enter, new_draft, pdf_of, revise, sign
from tests.tables.workbooks import xlsx, zipped
from tests.tools import embedded_files, page_text, pdf_text, run

ROWS = [["Series", "x1", "x2", "x3"], ["D", 61.5, 62, 62.5]]
NO_REPORTS = "No measurement reports are attached"


def hiding_xlsx():
    book, output = openpyxl.load_workbook(io.BytesIO(xlsx(Data=ROWS, Clients=[["A"]], Prices=[["B"]]))), io.BytesIO()
    book["Clients"].sheet_state, book["Prices"].sheet_state = "hidden", "veryHidden"
    book.save(output)
    return output.getvalue()


def hiding_xls():
    book, output = xlwt.Workbook(), io.BytesIO()
    for visibility, name in enumerate(("Data", "Clients", "Prices")):
        book.add_sheet(name).visibility = visibility
    book.save(output)
    return output.getvalue()


def open_document(body):
    spaces = " ".join(
        f'xmlns:{each}="urn:oasis:names:tc:opendocument:xmlns:{each}:1.0"' for each in ("office", "table", "style")
    )
    styles = "".join(
        f'<style:style style:name="{name}"><style:table-properties table:display="{shown}"/></style:style>'
        for name, shown in (("ta1", "true"), ("ta2", "false"))
    )
    tables = '<table:table table:name="Data" table:style-name="ta1"/>'
    tables += '<table:table table:name="Clients" table:style-name="ta2"/>'
    content = f"<office:document-content {spaces}>{styles}<office:{body}>{tables}</office:{body}>"
    return zipped({"content.xml": content + "</office:document-content>"})


def load(cast, client, draft, name, content):
    study = services.study_start(cast.analyst, draft, "repeatability")
    sent = {"file": SimpleUploadedFile(name, content)} if name else {"text": content}
    preview = client.post(f"/studies/{study.pk}/import/", sent).url
    assert client.post(preview, {"confirm": "1", "mode": "add"}).status_code == 302
    return draft.attachments.last()


def embedded(draft):
    return [each.name for each in take_snapshot(draft).embedded_reports.values()]


def test_hidden_sheets_are_listed_as_such_in_every_format():
    listed = [("Data", "visible"), ("Clients", "hidden"), ("Prices", "very_hidden")]
    books = [hiding_xlsx(), hiding_xls(), open_document("spreadsheet")]
    found = [[(each.name, each.visibility) for each in list_sheets(book).sheets] for book in books]
    assert found == [listed, listed, listed[:2]]
    others = [b"a;b", b"%PDF-1.4", open_document("text"), zipped({"word/document.xml": ""}), xlsx(A=ROWS, B=ROWS)]
    assert not any(list_sheets(each).may_hide_sheets for each in others)
    assert all(list_sheets(each).unreadable for each in (hiding_xlsx()[:900], zipped({"xl/workbook.bin": ""})))


def test_a_source_is_named_by_its_hash_and_reaches_no_auditor(cast, draft, visit):
    workbook, auditor = hiding_xlsx(), visit(cast.auditor)
    source = load(cast, visit(cast.analyst), draft, "day.xlsx", workbook)
    removed = services.attachment_add(cast.analyst, draft, "wrong.txt", b"someone else's")
    services.attachment_remove(cast.analyst, removed)
    protocol = sign(cast, conclude(cast, draft))

    pdf, digest = pdf_of(protocol), sha256(workbook).hexdigest()
    assert embedded_files(pdf).keys() == {"001-report.txt", "snapshot.json"}
    assert digest in pdf_text(pdf, "-raw").replace(" ", "")
    assert verify(pdf, read_certificates(authority_pem().encode())).valid
    package = ZipFile(io.BytesIO(auditor.get(f"/protocols/{protocol.pk}/package.zip").getvalue()))
    assert [name for name in package.namelist() if name.startswith("attach")] == ["attachments/001-report.txt"]
    assert digest in package.read("README.txt").decode()
    files = [draft.attachments.first(), source, removed]
    assert [auditor.get(f"/attachments/{each.pk}/").status_code for each in files] == [200, 403, 403]
    assert f"/attachments/{source.pk}/" not in auditor.get(protocol.get_absolute_url()).content.decode()
    assert visit(cast.head).get(f"/attachments/{source.pk}/").getvalue() == workbook
    with pytest.raises(ValidationError, match="has been signed"):
        services.attachment_choose(cast.analyst, source, "source", embedded=True)
    revision = revise(cast, protocol)
    assert (embedded(revision), revision.attachments.last().role) == (["report.txt"], "source")


def test_a_source_is_embedded_when_asked_after_its_sheets_are_shown(cast, draft, visit):
    client, workbook = visit(cast.analyst), hiding_xlsx()
    source = load(cast, client, draft, "day.xlsx", workbook)
    shown = page_text(client.get(f"/attachments/{source.pk}/use/"))
    assert all(each in shown for each in ("Data Clients Hidden Prices Very hidden", "hidden columns and comments"))
    client.post(f"/attachments/{source.pk}/use/", {"use": "embedded"})
    assert history_of(draft).last().changes == {"embedded": [False, True]}
    protocol = sign(cast, conclude(cast, draft))
    assert embedded_files(pdf_of(protocol))["002-day.xlsx"] == workbook
    assert verify(pdf_of(protocol), read_certificates(authority_pem().encode())).valid
    assert visit(cast.auditor).get(f"/attachments/{source.pk}/").status_code == 200
    assert embedded(revise(cast, protocol)) == ["report.txt", "day.xlsx"]


def test_no_import_counts_as_the_report_even_if_embedded(cast, visit):
    draft, client = new_draft(cast), visit(cast.analyst)
    pasted = load(cast, client, draft, "", "Series\tValue\n1\t62.5\n1\t63")
    services.attachment_choose(cast.analyst, pasted, "source", embedded=True)
    assert NO_REPORTS in " ".join(Document(take_snapshot(draft)).warnings)
    assert "Measurement reports To do" in page_text(client.get(draft.get_absolute_url()))
    services.attachment_add(cast.analyst, draft, "report.txt", b"invented")
    assert NO_REPORTS not in " ".join(Document(take_snapshot(draft)).warnings)
    assert "Measurement reports Done" in page_text(client.get(draft.get_absolute_url()))


def test_a_report_with_hidden_sheets_waits_until_they_are_shown(cast, visit):
    draft, client = new_draft(cast), visit(cast.analyst)
    books = [SimpleUploadedFile("plain.xlsx", xlsx(A=ROWS, B=ROWS)), SimpleUploadedFile("hiding.xls", hiding_xls())]
    asked = client.post(f"/validations/{draft.pk}/attach/", {"reports": books}).url
    assert "Clients Hidden" in page_text(client.get(asked))
    assert "Fill this in" in page_text(client.post(asked))
    assert embedded(draft) == ["plain.xlsx"]
    assert "stays out of the PDF" in page_text(client.get(draft.get_absolute_url()))
    client.post(asked, {"use": "report"})
    assert embedded(draft) == ["plain.xlsx", "hiding.xls"]


def test_attaching_what_was_imported_makes_it_a_report_unless_it_has_other_sheets(cast, visit):
    draft, client = new_draft(cast), visit(cast.analyst)
    files = {"one.csv": b"Series;x1;x2\n9;61;62", "two.xlsx": xlsx(Data=ROWS, Clients=[["A"]])}
    for name, content in files.items():
        load(cast, client, draft, name, content)
        services.attachment_add(cast.analyst, draft, name, content)
    assert (embedded(draft), draft.attachments.count()) == (["one.csv"], 2)


def test_only_what_is_embedded_takes_room_in_the_pdf(cast, visit, monkeypatch):
    monkeypatch.setattr(attachments, "MEGABYTE", 2)  # A file may have 40 bytes, and all 100.
    draft = new_draft(cast)
    first, _second, _third = (services.attachment_add(cast.analyst, draft, name, bytes(33)) for name in "abc")
    source = load(cast, visit(cast.analyst), draft, "one.csv", b"Series;x1;x2\n9;61;62")
    with pytest.raises(ValidationError, match="does not fit"):
        services.attachment_choose(cast.analyst, source, "source", embedded=True)
    services.attachment_remove(cast.analyst, first)
    services.attachment_choose(cast.analyst, source, "source", embedded=True)
    with pytest.raises(ValidationError, match="does not fit"):
        services.attachment_restore(cast.analyst, first)


def test_a_removed_file_is_kept_and_can_be_brought_back(cast, draft, visit):
    client, file = visit(cast.analyst), draft.attachments.get()
    client.post(f"/attachments/{file.pk}/delete/")
    assert (embedded(draft), history_of(draft).last().changes["sha256"]) == ([], [file.sha256, None])
    assert f"/attachments/{file.pk}/restore/" in client.get(draft.get_absolute_url()).content.decode()
    client.post(f"/attachments/{file.pk}/restore/")
    assert bytes(draft.attachments.get().content) == b"invented readings"


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("звіт.pdf", "звіт.pdf"),
        ("ї" * 145 + ".pdf", "ї" * 98 + ".pdf"),
        ("a" + "ї" * 145 + ".pdf.p7s", "a" + "ї" * 95 + ".pdf.p7s"),
        ("🔥" * 60, "🔥" * 50),
        ("a." + "ї" * 145, "a." + "ї" * 99),
    ],
    ids=range(5),
)
def test_a_name_is_cut_by_bytes_between_letters_and_keeps_its_extension(name, expected):
    assert safe_name(name) == expected


def test_long_names_unpack_from_the_package_and_from_the_pdf(cast, draft, visit, tmp_path):
    files = [services.attachment_add(cast.analyst, draft, "ї" * 145 + f"{each}.txt", each.encode()) for each in "12"]
    enter(cast, draft, "robustness", STABLE, "€" * 100)
    protocol, auditor = sign(cast, conclude(cast, draft)), visit(cast.auditor)
    signature_file(cast.director, protocol, "ї" * 145 + ".p7s", b"0")
    ZipFile(io.BytesIO(auditor.get(f"/protocols/{protocol.pk}/package.zip").getvalue())).extractall(tmp_path)
    assert run("sha256sum", "--check", "SHA256SUMS", cwd=tmp_path).returncode == 0
    assert [each.read_bytes() for each in sorted(tmp_path.glob("attachments/*ї.txt"))] == [b"1", b"2"]
    assert len(list(tmp_path.glob("signatures-not-verified/*.p7s"))) == len(list(tmp_path.glob("data/*€.xlsx"))) == 1
    assert {b"1", b"2"} <= set(embedded_files(pdf_of(protocol)).values())
    assert auditor.get(f"/attachments/{files[0].pk}/")["Content-Disposition"].endswith("''" + "%D1%97" * 98 + ".txt")
