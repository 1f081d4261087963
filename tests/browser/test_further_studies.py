"""Each further kind, from its first cell to the protocol's PDF."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.actions import cell, fill, paste, press, signed_in, wait_until_saved
from tests.tools import pdf_text

# DIN 32645, and Nordtest TR 537 (ammonium); the other readings are invented.
STANDARDS = "0,05 3060|0,10 3522|0,15 3707|0,20 4280|0,25 5058|0,30 5510|0,35 5703|0,40 6205|0,45 7156|0,50 7178"
ROUNDS = "81 83 10 31|73 75 7 36|264 269 8 32|210 213 10 35|110 112 7 36|140 144 11 34"

STUDIES = {
    # The mean is 52.5.
    "Trueness": ({"Reference value": "53,0", "Its expanded": "0,8"}, 1, "52 53 52 53", "b = −0.500 °C"),
    "Critical range": ({"Standard deviation of a result": "0.1"}, 1, "10.10 10.38 10.21", "3.3·s = 0.330 °C"),
    # Within: s² = 2. The means 11 and 15 have the variance 8, so s_I² = 2 + (8 − 2/2).
    "Nested design": ({"Factors, the outermost": "day"}, "day", "Mon 10 12|Tue 14 16", "= 3.00 °C"),
    "Top-down uncertainty": ({"Within-laboratory": "1.67"}, "Assigned value", ROUNDS, "U = 6.3"),
    "Calibration": ({}, "x", STANDARDS, "9660 ± 420"),
    # The first factor is high in the first four runs, and the critical effect is 2.086·2·0.4/√8.
    "Ruggedness": (
        {"Factors": "Heat; 5; 6\nStirring", "Standard deviation of a result": "0.4", "Its degrees": "20"},
        "Result",
        "63|63|63|63|62|62|62|62",
        "= 1.00 °C > 0.590 °C",
    ),
}


@pytest.fixture
def page(new_page, server):
    page = signed_in(new_page(server), "anna")
    page.goto("/validations/new/?method=1")
    press(page, "Start the validation")
    return page


def add_study(page, title):
    press(page, "Add a study")
    page.get_by_label(re.compile(f"^\\s*{title}\\.")).check()
    press(page, "Start the study")


def protocol_text(page):
    press(page, "Back to the checklist")
    press(page, "Preview the protocol")
    return pdf_text(page.request.get(page.locator("a[href$='pdf']").first.get_attribute("href")).body())


@pytest.mark.parametrize("title", STUDIES)
def test_a_study_in_the_grid_reaches_the_protocol(page, title):
    settings, corner, block, figure = STUDIES[title]
    add_study(page, title)
    fill(page, settings)
    press(page, "Save and calculate")
    paste(page, cell(page, 1, corner), [row.split() for row in block.split("|")])
    expect(page.locator("#results")).to_contain_text(figure)
    expect(page.locator("#results svg").first).to_be_visible()
    wait_until_saved(page)
    text = protocol_text(page)
    assert figure in text[text.index(f"{title} (for information") :]


def test_the_sampling_limits_follow_the_typing_and_reach_the_protocol(page):
    add_study(page, "Precision with sampling")
    fill(page, {"Repeatability": "0.3", "Reducing the laboratory": "0.4", "A result to": "12.1", "The other": "13.3"})
    page.get_by_label("They come from").select_option("r1")
    expect(page.locator("#results")).to_contain_text("not saved yet")
    expect(page.locator("#results")).to_contain_text("1.20 °C ≤ r₁ = 1.40 °C")
    press(page, "Save and calculate")
    assert "the results may be averaged" in protocol_text(page)


def test_a_budget_from_a_starter_is_correlated_and_checked_by_monte_carlo(page):
    press(page, "Make the budget")
    press(page, "Flash point, with pressure correction")
    for name, estimate, amount in (("t", "50", "0.3"), ("p", "101.3", "0.6"), ("δ", "0", "0.2")):
        row = page.locator(f"tr[data-input='{name}']")
        row.get_by_label("Known as").select_option("u")
        fill(row, {"Estimate": estimate, "Uncertainty or bound": amount})
    for folded, summary in ("Correlations", "Correlated inputs"), ("Trials", "Simulation by Monte Carlo"):
        expect(page.get_by_label(folded)).to_be_hidden()
        page.get_by_text(summary, exact=True).click()
    fill(page, {"Correlations": "t; p; 1"})
    page.get_by_label("Monte Carlo").select_option("check")
    # The sensitivities are 1 and −0.25: u_c = √((0.3 − 0.15)² + 0.2²) = 0.25.
    expect(page.locator("#results .output")).to_contain_text("0.250")
    press(page, "Save and calculate")
    expect(page.get_by_role("img", name="Monte Carlo against the budget's interval")).to_be_visible()
    text = protocol_text(page)
    for expected in ("(50.00 ± 0.49)", "It confirms the budget's interval", "that of “t”", "Units were converted"):
        assert expected in text


def test_a_calculator_loads_its_example_and_follows_an_edit(page):
    press(page, "Calculators")
    press(page, "Critical range")
    press(page, "Replace with an example")
    expect(page.locator("#headline")).to_contain_text("Passed")
    cell(page, 1, 2).fill("10.5")
    expect(page.locator("#headline")).to_contain_text("Failed")
    press(page, "Sheet to print")
    expect(page.locator("main")).to_contain_text("10.10; 10.5; 10.21")
