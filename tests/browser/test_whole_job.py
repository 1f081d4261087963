"""From the first start to the auditor's download, as five people and their administrator."""

import random
import re
import statistics
from math import sqrt

import pytest
from playwright.sync_api import expect

from tests.browser.actions import cell, fill, paste, press, wait_until_saved
from tests.laboratory import PASSWORD
from tests.server import environment, serving
from tests.tools import (
    FOUR_SIGNATURES,
    embedded_files,
    needs_reference_cases,
    pdf_text,
    reference_case,
    valid_signatures,
)

PEOPLE = {
    "Analyst": "Коваленко О. П.",
    "Head of unit": "Шевчук І. М.",
    "Quality manager": "Бондар Н. С.",
    "Director": "Ґалаґан Є. Ї.",
    "Auditor": "Ткаченко Р. Д.",
}


@pytest.fixture
def people(new_page, tmp_path, installation):
    with serving(tmp_path / "data", env=environment(tmp_path / "data", **installation)) as server:
        administrator = new_page(server)
        administrator.goto("/")
        expect(administrator.get_by_text("Open the one-time link")).to_be_visible()
        administrator.goto(re.search(r"\S+/setup/\S+", server.printed)[0])
        fill(administrator, {"Organisation": "Test Institute", "Laboratory": "Fire Laboratory", "City": "Kyiv"})
        fill(administrator, {"Surname": "Admin A.", "Position": "Engineer", "User name": "admin"})
        fill(administrator, {"New password": PASSWORD, "password again": PASSWORD})
        press(administrator, "Set up the laboratory")
        yield {role: invited(administrator, new_page(server), role, name) for role, name in PEOPLE.items()}


def invited(administrator, page, role, name):
    press(administrator, "Add a person")
    fill(administrator, {"User name": role.replace(" ", "."), "Surname and initials": name, "Position": role})
    administrator.get_by_label(role, exact=True).check()
    press(administrator, "Add and get the link")
    page.goto(administrator.locator("#link").inner_text())
    fill(page, {"New password": PASSWORD, "password again": PASSWORD})
    press(page, "Save and sign in")
    return page


def next_step(page, name):
    page.locator("#next-step").get_by_text(name).click()
    page.wait_for_load_state()


def start_validation(page, name, unit, limits, language):
    press(page, "New validation")
    fill(page, {"Designation": "TM 1", "Name": name, "Measurand": name, "Unit": unit})
    press(page, "Save")
    for characteristic, limit in limits.items():
        press(page, "Add a limit")
        page.get_by_label("Characteristic").select_option(characteristic)
        fill(page, {"Permitted value": limit})
        press(page, "Save")
    press(page, "Start a validation")
    page.get_by_label("Language of the protocol").select_option(language)
    press(page, "Start the validation")


def study_factor(page, factor, rows):
    press(page, "Add a factor")
    fill(page, {"Factor": factor})
    press(page, "Start the study")
    paste(page, cell(page, 1, "Factor value"), rows)
    wait_until_saved(page)
    press(page, "Back to the checklist")


def import_file(page, text):
    press(page, "Import a file")
    page.get_by_label("File").set_input_files({"name": "readings.csv", "mimeType": "text/csv", "buffer": text.encode()})
    press(page, "Show the preview")
    press(page, "Import")
    press(page, "Back to the checklist")


def sign(page):
    press(page, "Review and sign")
    fill(page, {"Your password": PASSWORD})
    press(page, "Sign")
    expect(page.get_by_text("Signed.", exact=True)).to_be_visible()


def approve_and_download(people, search):
    people["Analyst"].locator("#step-conclusion").get_by_text("Draw the conclusion").click()
    press(people["Analyst"], "Save")
    sign(people["Analyst"])
    for role in ("Head of unit", "Quality manager", "Director"):
        people[role].goto("/")
        sign(people[role])
    auditor = people["Auditor"]
    press(auditor, "Register")
    auditor.get_by_role("searchbox").fill("nothing like it")
    expect(auditor.get_by_text("Nothing matches")).to_be_visible()
    auditor.get_by_role("searchbox").fill(search)
    with auditor.expect_download() as download:
        press(auditor, "PDF")
    pdf = download.value.path().read_bytes()
    assert valid_signatures(pdf) == FOUR_SIGNATURES
    assert all(name in pdf_text(pdf) for name in list(PEOPLE.values())[:4])
    return pdf


def printed(symbol, text):
    """The figures after "symbol =". A subscript may come out of the PDF on a line of its own."""
    return {found.replace(",", ".") for found in re.findall(rf"\b{symbol} ?= ([\d.,]*\d)", text)}


def test_invented_readings_from_typing_to_the_signed_pdf(people):
    generator = random.Random(7)

    def draw(count, mean):
        return [round(generator.gauss(mean, 0.5), 1) for _ in range(count)]

    def texts(rows):
        return [[f"{value:.1f}".replace(".", ",") for value in row] for row in rows]

    series, (first, second) = [draw(3, 62) for _ in range(10)], [draw(10, 62) for _ in range(2)]
    laboratories = [draw(3, 60 + number / 2) for number in range(8)]
    page = people["Analyst"]
    start_validation(page, "Температура спалаху", "°C", {"s_r": "0,8", "s_R": "2", "U": "4"}, "uk")

    next_step(page, "Enter the series")
    expect(cell(page, 1, 1)).to_be_focused()
    for row in texts(series):
        type_row(page, row)
    press(page, "Back to the checklist")
    study_factor(page, "Оператор", [["А", *texts([first])[0]], ["Б", *texts([second])[0]]])

    next_step(page, "Make the budget")
    page.get_by_label("Units").select_option("labels")
    fill(page, {"Formula": "t + 0,25*(101,3 - p)"})
    for name, known_as, estimate, amount in ("t", "u", "62", "0,6"), ("p", "rectangular", "99,8", "0,5"):
        row = page.locator(f'tr[data-input="{name}"]')
        row.get_by_label("Known as").select_option(known_as)
        fill(row, {"Estimate": estimate, "Uncertainty or bound": amount})
    press(page, "Save and calculate")
    budget_u = 1.959964 * sqrt(0.6**2 + (0.25 * 0.5) ** 2 / 3)
    expect(page.locator("#results")).to_contain_text(f"U = {budget_u:.2f} °C")
    press(page, "Back to the checklist")

    press(page, "Enter the laboratories")
    import_file(page, "lab,value\n" + "".join(f"L{n},{value}\n" for n, row in enumerate(laboratories) for value in row))
    page.locator("#step-attachments").get_by_role("link", name="Attach").click()
    page.get_by_label("Files").set_input_files(
        {"name": "звіт.pdf", "mimeType": "application/pdf", "buffer": b"a report"}
    )
    press(page, "Attach")

    pdf = approve_and_download(people, "ТЕМПЕРАТУРА")
    text = pdf_text(pdf, "-raw")
    within, s_r = (sqrt(statistics.mean(map(statistics.variance, rows))) for rows in (series, laboratories))
    s_reproducibility = sqrt(statistics.variance(map(statistics.mean, laboratories)) + 2 / 3 * s_r**2)
    variances = sorted(map(statistics.variance, (first, second)))
    t = abs(statistics.mean(first) - statistics.mean(second)) / sqrt(sum(variances)) * 3
    assert printed("S ?r", text) == {f"{within:.3f}", f"{s_r:.3f}"}
    assert printed("S ?R", text) == {f"{s_reproducibility:.2f}"}
    assert (printed("F", text), printed("t", text)) == ({f"{variances[1] / variances[0]:.2f}"}, {f"{t:.2f}"})
    assert printed("U", text) == {"2", f"{2 * s_reproducibility:.2f}", f"{budget_u:.2f}"}  # "2" is of U = 2·u_c.
    assert "визнана придатною" in text
    files = embedded_files(pdf)  # The imported table is a source, and stays outside.
    assert (sorted(files), files["001-звіт.pdf"]) == (["001-звіт.pdf", "snapshot.json"], b"a report")


def type_row(page, row):
    for number, text in enumerate(row, 1):
        page.keyboard.type(text)
        page.keyboard.press("Tab" if number < len(row) else "Enter")


@needs_reference_cases
@pytest.mark.once
def test_real_cone_calorimeter_and_ignition_readings(people):
    cone = reference_case("precision.json", "cone calorimeter")
    page = people["Analyst"]
    start_validation(page, "Peak heat release of PMMA", "kW/m²", {"s_r": "150", "s_R": "200", "U": "400"}, "en")
    press(page, "Enter the laboratories")
    lines = [
        f"{group['level']},{group['label']},{value}\n" for group in cone["study"]["groups"] for value in group["values"]
    ]
    import_file(page, "level,laboratory,value\n" + "".join(lines))
    ignition = [reference_case("robustness.json", f"PMMA at {flux}") for flux in (25, 65)]
    for case in ignition:
        study_factor(
            page, case["name"], [[group["label"], *map(str, group["values"])] for group in case["study"]["groups"]]
        )

    expect(page.locator("#next-step")).to_contain_text("Attach the measurement reports")  # An import is no report.
    text = pdf_text(approve_and_download(people, "pmma"), "-raw")

    def expected(key, factor=1):
        figures = [factor * cone["expect"][f"levels/{level}/{key}"]["is"] for level in (0, 1)]
        return {f"{figure:.0f}" if figure > 100 else f"{figure:.1f}" for figure in figures}

    assert (printed("S ?r", text), printed("S ?R", text)) == (expected("s_r"), expected("s_R"))
    assert printed("U", text) == {"2", *expected("s_R", 2)}
    assert printed("F", text) == {f"{case['expect']['F']['is']:.2f}" for case in ignition}
    assert printed("t", text) == {f"{ignition[1]['expect']['t']['is']:.2f}"}
    assert all(
        each in text
        for each in ("removed: “HKPoly”", "removed: “LCPP”", "found unfit", "does not meet the requirements: F")
    )
