import io
import json

from playwright.sync_api import expect
from pyhanko.pdf_utils.generic import DictionaryObject, StreamObject, pdf_name
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter

from tests.browser.actions import cell, fill, paste, press, sign_in, wait_until_saved
from tests.laboratory import PASSWORD
from tests.server import labvalid, prepare, serving
from tests.tools import pdf_text

LABORATORY = """
from tests.shortcuts import cheap_keys; cheap_keys()
cast = Cast(); sign(cast, complete_draft(cast)); print(accounts.authority_pem())
"""


def with_page_text(pdf, text):
    """As a PDF editor saves it: the signed bytes stay, and the first page says more."""
    writer = IncrementalPdfFileWriter(io.BytesIO(pdf))
    font = {"/Type": "/Font", "/Subtype": "/Type1", "/BaseFont": "/Helvetica"}
    fonts = DictionaryObject({"/Added": DictionaryObject({key: pdf_name(name) for key, name in font.items()})})
    stream = StreamObject(stream_data=f"BT /Added 14 Tf 60 60 Td ({text}) Tj ET".encode())
    writer.add_stream_to_page(0, writer.add_object(stream), DictionaryObject({"/Font": fonts}))
    writer.write(output := io.BytesIO())
    assert text in pdf_text(output.getvalue(), "-raw") and text not in pdf_text(pdf, "-raw")
    return output.getvalue()


def test_from_an_approved_protocol_to_a_signed_statement_that_verifies(new_page, tmp_path):
    (tmp_path / "authority.pem").write_text(prepare(tmp_path, LABORATORY))
    with serving(tmp_path) as server:
        page = sign_in(new_page(server), "anna")
        press(page, "Conformity")
        press(page, "New specification")
        fill(page, {"Name": "Diesel", "Quantity": "Flash point", "Unit": "°C", "Lower limit": "61"})
        fill(page, {"Upper limit": "6", "Source document": "TS 9", "agreed with": "Contract 17"})
        expect(page.get_by_label("Its figure")).to_be_hidden()
        page.get_by_label("Guarded acceptance").check()
        expect(page.get_by_label("Its figure")).to_be_visible()
        press(page, "Save")
        expect(page.get_by_text("Are they reversed?")).to_be_visible()
        fill(page, {"Upper limit": ""})
        press(page, "Save")

        press(page, "Register")
        page.locator("#found tbody a").first.click()
        press(page, "Assess samples")
        page.get_by_label("Specification").select_option(index=1)
        fill(page, {"What was tested": "Batch 4", "Customer": "A buyer"})
        press(page, "Go on to the results")
        paste(page, cell(page, 1, "Sample"), [["Tank 1", "62,1", "62,5"], ["Tank 2", "61.0", "62.9"]])
        wait_until_saved(page)
        expect(page.locator("#results")).to_contain_text("The determinations disagree")
        cell(page, 2, 2).fill("61.4")
        expect(page.locator("#results")).to_contain_text("61.2 < 61.8")  # 61 + 1.645 · 0.5
        press(page, "Review and sign")
        fill(page, {"password": PASSWORD})
        press(page, "Sign")

        page = sign_in(new_page(server, viewport={"width": 390, "height": 800}), "queenie")
        press(page, "Review and sign")
        expect(page.get_by_text("conforms: 1; does not conform: 1")).to_be_visible()
        fill(page, {"password": PASSWORD})
        press(page, "Sign")
        with page.expect_download() as download:
            press(page, "Download the PDF")
        pdf = download.value.path().read_bytes()

    verdicts = []
    for content in (pdf, with_page_text(pdf, "Verdict: conforms")):
        (tmp_path / "statement.pdf").write_bytes(content)
        done = labvalid(
            tmp_path, "verify", tmp_path / "statement.pdf", "--authority", tmp_path / "authority.pem", "--json"
        )
        verdicts.append((done.returncode, json.loads(done.stdout)["valid"]))
    assert verdicts == [(0, True), (1, False)]
    assert "Something other than a signature was added" in done.stdout
