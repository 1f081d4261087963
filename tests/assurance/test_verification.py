import io
import json
from datetime import timedelta
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone
from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter

from labvalid import metrology
from labvalid.accounts.services import authority_pem
from labvalid.assurance.recalculation import recalculate
from labvalid.assurance.verification import verify
from labvalid.documents.services import signing
from labvalid.protocols.services import protocol_withdraw
from labvalid.protocols.snapshot import Snapshot
from labvalid.signing.certificates import create_authority
from labvalid.signing.foreign import read_certificates
from labvalid.signing.verification import embedded_files
from tests.laboratory import Cast, complete_draft, pdf_of, sign
from tests.server import labvalid
from tests.tools import page_text

RELEASE = Path(__file__).parent.parent / "old_data/0.1.0"
PDF = (RELEASE / "protocol.pdf").read_bytes()
ROOTS = read_certificates((RELEASE / "authority.pem").read_bytes())


def ours(pdf):
    return verify(pdf, read_certificates(authority_pem().encode()))


def appended(change):
    writer = IncrementalPdfFileWriter(io.BytesIO(PDF))
    change(writer, writer.find_page_for_modification(2)[0])
    writer.write(output := io.BytesIO())
    return output.getvalue()


def paint_over(writer, _page):
    writer.add_stream_to_page(2, writer.add_object(generic.StreamObject(stream_data=b"1 g 0 0 600 800 re f")))


def annotate(writer, page):
    note = {"/Type": generic.pdf_name("/Annot"), "/Subtype": generic.pdf_name("/FreeText")}
    note |= {
        "/Rect": generic.ArrayObject(map(generic.NumberObject, (0, 0, 99, 99))),
        "/Contents": generic.pdf_string("0,1"),
    }
    writer.register_annotation(page, writer.add_object(generic.DictionaryObject(note)))


def swap_attachment(writer, _page):
    files = writer.root["/Names"]["/EmbeddedFiles"]["/Names"][1]["/EF"]
    files["/F"] = writer.add_object(generic.StreamObject(stream_data=b"other readings"))
    writer.update_container(files)


def flipped(position):
    return PDF[:position] + bytes([PDF[position] ^ 1]) + PDF[position + 1 :]


def test_an_approved_protocol_is_confirmed():
    report = verify(PDF, ROOTS)
    assert (report.valid, report.faults, report.figures.studies) == (True, [], 5)
    assert [check.certificate for check in report.signatures] == ["Anna X.", "Hugo X.", "Queenie X.", "Dora X."]


@pytest.mark.parametrize(
    ("make", "said"),
    [
        (lambda: appended(paint_over), "Something other than a signature was added"),
        (lambda: appended(annotate), "Something other than a signature was added"),
        (lambda: appended(swap_attachment), "“001-звіт.txt” is not the one"),
        (lambda: PDF + b"\n", "goes on after its last signature"),
        (lambda: PDF + b"% a comment\n", "goes on after its last signature"),
        (lambda: PDF[: PDF.rindex(b"%%EOF", 0, -10) + 6], "Signatures are missing: Director."),
        (lambda: PDF[:-2000], "damaged"),
        (lambda: b"", "not a PDF"),
    ],
    ids=["page", "annotation", "attachment", "line end", "comment", "three signatures", "cut", "empty"],
)
def test_any_change_is_caught_and_named(make, said):
    report = verify(make(), ROOTS)
    assert (report.valid, said in " ".join(report.faults)) == (False, True), report.faults


def test_one_changed_byte_is_caught_also_in_the_last_signatures_own_container():
    start = PDF.rindex(b"/Contents <") + len(b"/Contents <")
    end = PDF.index(b">", start)
    # Its version, a carried certificate and its padding, none of which a signature covers.
    for position in (7, len(PDF) // 2, len(PDF) - 12, start + 51, start + 700, start + 3000, end - 1):
        assert not verify(flipped(position), ROOTS).valid, position
    assert not verify(PDF[:start] + PDF[start:end].lower() + PDF[end:], ROOTS).valid


def test_a_foreign_authority_of_the_same_name_is_not_trusted():
    report = verify(PDF, [create_authority("Test Institute", timezone.now() - timedelta(days=9000)).certificate])
    assert [("not from the given authority" in fault) for fault in report.faults] == [True] * 4


def test_it_still_passes_when_every_certificate_has_expired(db, monkeypatch):
    long_ago = timezone.now() - timedelta(days=52 * 365)
    with monkeypatch.context() as clock:
        clock.setattr(timezone, "now", lambda: long_ago)
        cast = Cast()
        protocol = sign(cast, complete_draft(cast))
    assert read_certificates(authority_pem().encode())[0].not_valid_after_utc < timezone.now()
    assert ours(pdf_of(protocol)).valid


def test_a_validly_signed_result_that_does_not_follow_is_caught_or_told_as_corrected(cast, draft, monkeypatch):
    render = signing.pdf_for_signing

    def render_with_a_wrong_result(procedure, snapshot, files):
        return render(
            procedure,
            Snapshot.model_validate_json(snapshot.model_dump_json().replace('"s_r":0.5,', '"s_r":0.4,')),
            files,
        )

    monkeypatch.setattr(signing, "pdf_for_signing", render_with_a_wrong_result)
    pdf = pdf_of(sign(cast, draft))
    report = ours(pdf)
    assert (report.valid, report.signatures_valid, report.figures.status) == (False, True, "wrong")
    assert report.figures.differences == [
        "Repeatability: result/levels/0/s_r is 0.4 in the document, but its data give 0.5."
    ]

    monkeypatch.setattr(metrology, "CALCULATIONS_VERSION", 3)
    monkeypatch.setattr(metrology, "CORRECTED_KINDS", {3: ("budget",)})
    assert ours(pdf).figures.status == "wrong"
    monkeypatch.setattr(metrology, "CORRECTED_KINDS", {3: ("precision",)})
    report = ours(pdf)
    assert (report.valid, report.only_corrected, "has been corrected since" in report.summary) == (False, True, True)

    monkeypatch.setattr(metrology, "CALCULATIONS_VERSION", 0)
    assert "later release" in ours(pdf).figures.differences[0]


@pytest.mark.parametrize(
    ("path", "value", "said"),
    [
        ("studies/0/series/0/readings/0", "61.4", "study/groups/0/values/0"),
        ("studies/0/study/limits", {}, "study/limits/s_r"),
        ("studies/2/result/verdict", "pass", "result/verdict"),
        ("studies/1/result/levels/0/s_R", 3.5**0.5 * (1 + 1e-8), "s_R"),
        ("method/requirements/2/limit", "3", "The conclusion is “fit”"),
        ("levels/0/repeatability", 1, "Annex 5"),
    ],
)
def test_every_link_from_the_readings_to_the_conclusion_is_checked(path, value, said):
    snapshot = json.loads(embedded_files(PDF)["snapshot.json"])
    *steps, last = (int(step) if step.isdecimal() else step for step in path.split("/"))
    place = snapshot["dossier"]
    for step in steps:
        place = place[step]
    place[last] = value
    assert said in " ".join(recalculate(json.dumps(snapshot).encode()).faults)


def test_the_command_needs_no_data_and_its_exit_code_tells(tmp_path):
    (tmp_path / "changed.pdf").write_bytes(PDF + b"\n")
    files = {RELEASE / "protocol.pdf": 0, tmp_path / "changed.pdf": 1, tmp_path / "absent.pdf": 2}
    for file, code in files.items():
        done = labvalid(tmp_path / "data", "verify", file, "--authority", RELEASE / "authority.pem", "--json")
        assert (done.returncode, json.loads(done.stdout)["valid"], done.stderr) == (code, code == 0, "")
    assert not (tmp_path / "data").exists()


def test_the_page_also_says_whether_it_is_in_force(cast, approved, visit):
    def uploaded(pdf):
        return page_text(visit(cast.auditor).post("/verify/", {"file": SimpleUploadedFile("p.pdf", pdf)}))

    assert all(each in uploaded(pdf_of(approved)) for each in ("fully approved", "Current:", "by the server's clock"))
    protocol_withdraw(cast.director, approved, "The furnace was replaced")
    assert all(each in uploaded(pdf_of(approved)) for each in ("fully approved", "Withdrawn:"))
    assert all(each in uploaded(PDF) for each in ("NOT confirmed", "does not hold this very file"))
