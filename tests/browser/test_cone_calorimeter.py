"""Real readings, from the grid to a signed *fit* that `labvalid verify` accepts. `make pdfa` gives it to veraPDF."""

import json

from playwright.sync_api import expect

from tests.browser.actions import cell, paste, press, sign_in, wait_until_saved
from tests.browser.test_whole_job import next_step, printed, sign, start_validation, study_factor
from tests.laboratory import STABLE
from tests.server import labvalid, prepare, serving
from tests.tools import FOUR_SIGNATURES, needs_reference_cases, pdf_text, reference_case, valid_signatures

LABORATORY = """
from labvalid.accounts.models import Authority
from labvalid.demo.laboratory import _logo
from tests.shortcuts import cheap_keys
cheap_keys()
accounts.laboratory_update(Cast().administrator, {"logo": _logo()}, 1)
print(Authority.objects.get().certificate)
"""
REASON = "No more laboratories have published curves"


def enter_laboratories(page, groups):
    press(page, "Enter the laboratories")
    paste(page, cell(page, 1, 1), [group["values"] for group in groups])
    paste(page, cell(page, 1, "Laboratory"), [[group["label"]] for group in groups])
    paste(page, cell(page, 1, "Level"), [[group["level"]] for group in groups])
    wait_until_saved(page)
    press(page, "Back to the checklist")


def conclude_with_reasons(page):
    next_step(page, "Draw the conclusion")
    expect(page.get_by_label("Fit for its intended use", exact=True)).to_be_checked()
    reservations = page.get_by_label("Reservation.").all()
    for reservation in reservations:
        reservation.fill(REASON)
    press(page, "Save")
    return len(reservations)


@needs_reference_cases
def test_real_readings_from_entry_to_a_verified_fit(new_page, tmp_path, keep_pdf):
    cone = reference_case("precision.json", "cone calorimeter, peak heat release of PMMA")
    authority = tmp_path / "authority.pem"
    authority.write_text(prepare(tmp_path, LABORATORY))
    with serving(tmp_path) as server:
        page = sign_in(new_page(server), "anna")
        start_validation(page, "Peak heat release of PMMA", "kW/m²", {"s_r": "150", "s_R": "200", "U": "400"}, "en")
        enter_laboratories(page, cone["study"]["groups"])
        study_factor(page, "Operator", [["A", *STABLE[0]], ["B", *STABLE[1]]])  # Invented: a fit needs a factor.
        page.locator("#step-attachments").get_by_role("link", name="Attach").click()
        page.get_by_label("Files").set_input_files({"name": "peaks.txt", "mimeType": "text/plain", "buffer": b"peaks"})
        press(page, "Attach")
        reservations = conclude_with_reasons(page)
        sign(page)
        for username in ("hugo", "queenie", "dora"):
            page = sign_in(new_page(server), username)
            sign(page)
        with page.expect_download() as download:
            press(page, "Download the PDF")
        download.value.save_as(tmp_path / "protocol.pdf")

    pdf = keep_pdf("cone-calorimeter", (tmp_path / "protocol.pdf").read_bytes())
    verified = labvalid(tmp_path, "verify", tmp_path / "protocol.pdf", "--authority", authority, "--json")
    assert verified.returncode == 0, verified.stdout + verified.stderr
    assert json.loads(verified.stdout)["conclusion"] == "fit"
    assert valid_signatures(pdf) == FOUR_SIGNATURES
    text = pdf_text(pdf, "-raw")
    assert printed("S ?R", text) == {f"{cone['expect'][f'levels/{level}/s_R']['is']:.0f}" for level in (0, 1)}
    assert all(each in text for each in ("found fit", "“HKPoly”", "“LCPP”"))
    assert text.count(REASON) == 2 * reservations  # On the summary page and in Annex 5.
