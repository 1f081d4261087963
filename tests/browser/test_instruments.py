from playwright.sync_api import expect

from tests.browser.actions import fill, press, sign_in


def test_a_registered_instrument_gives_a_budget_its_uncertainty_and_a_form_hides_other_circuits(new_page, server):
    page = sign_in(new_page(server), "anna")
    page.goto("/instruments/new/")
    fill(page, {"Name": "Barometer", "Range from": "80", "Range to": "110", "Accuracy class": "1,5"})
    press(page, "Save")
    page.goto("/calculators/budget/")
    press(page, "Replace with an example")
    row = page.locator("tr[data-input=p]")
    expect(row.get_by_label("Instrument", exact=True)).to_be_hidden()
    row.get_by_label("Known as").select_option("class")
    row.get_by_label("Instrument", exact=True).fill("barometer")
    expect(page.locator("#results")).to_contain_text("±0.450 kPa")  # Zero is off the scale: 1.5 % of the span.
    press(page, "Save and calculate")

    page.goto("/calculators/loading/")
    page.get_by_label("What is measured").select_option("R_A")
    expect(page.get_by_label("The load's resistance")).to_be_hidden()
    fill(page, {"The voltmeter's reading": "10", "The ammeter's reading": "0,5", "The ammeter's resistance": "2"})
    expect(page.locator("#results")).to_contain_text("Corrected value: 18.00")
