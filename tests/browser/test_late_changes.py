from playwright.sync_api import expect

from tests.browser.actions import cell, paste, press, sign_in, wait_until_saved
from tests.laboratory import SERIES


def test_the_grid_asks_why_and_a_half_typed_reason_outlives_further_saves(new_page, server):
    page = sign_in(new_page(server), "anna")
    page.goto("/validations/1/")
    press(page, "Enter the series")
    paste(page, cell(page, 1, 1), SERIES)
    wait_until_saved(page)
    page.goto("/validations/1/copy/")  # Copied readings need not stand for ten minutes.
    page.get_by_label("Copy the results too").check()
    press(page, "Start the validation")
    page.goto("/studies/2/")

    questions, reason = page.locator("#late-questions"), page.get_by_label("Why was this changed?")
    cell(page, 1, 1).fill("61.6")
    page.get_by_text("Give a reason for your change").click()
    expect(reason).to_be_focused()
    page.keyboard.type("Misread")
    cell(page, 2, 1).fill("62.1")
    reason.click()
    expect(questions).to_contain_text("62.1")
    page.keyboard.type(" the notebook\n")
    expect(questions).to_contain_text("Reason: Misread the notebook")
    expect(page.locator("#headline")).not_to_contain_text("Give a reason")

    cell(page, 3, 1).fill("61.1")
    expect(reason).to_be_empty()
    cell(page, 3, 1).fill("61.0")
    expect(questions).to_be_empty()
    press(page, "Back to the checklist")
    expect(page.locator(".late-change")).to_contain_text(["Reason: Misread the notebook"])
