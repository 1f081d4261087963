from playwright.sync_api import expect

from tests.browser.actions import cell, paste, sign_in, wait_until_saved
from tests.browser.test_grid import keys, new_study


def test_a_result_is_excluded_and_its_reason_never_moves_to_another_value(new_page, server):
    page = new_study(sign_in(new_page(server), "anna"))
    paste(page, cell(page, 1, 1), [["61.5", "69", "62.0", "62.5"], ["62.0", "62.5", "63.0"]])
    result, listed, headline = cell(page, 1, 2), page.locator("#exclusions"), page.locator("#headline")
    keys(page, "Tab", "F8", "spilt", "Enter")
    expect(headline).to_contain_text("Sr = 0.500 °C")  # Without the 69, both series have s = 0.5.
    expect(result).to_be_focused()
    expect(result).to_have_css("text-decoration-line", "line-through")
    expect(listed).to_contain_text("Row 1, Result 2: 69 (excluded: spilt)")

    keys(page, "7")
    expect(listed).to_contain_text("no longer excluded")
    expect(headline).to_contain_text("Failed")
    keys(page, "Control+z")
    expect(headline).to_contain_text("Sr = 0.500 °C")
    wait_until_saved(page)
    page.reload()
    expect(listed).to_contain_text("69 (excluded: spilt)")

    listed.get_by_role("button", name="Take the exclusion back").click()
    expect(headline).to_contain_text("Failed")
    wait_until_saved(page)
    other = sign_in(new_page(server), "colin")
    other.goto(page.url)
    cell(other, 1, 2).fill("62.1")
    wait_until_saved(other)
    page.get_by_role("button", name="Exclude a result").click()
    keys(page, "a draught", "Enter")
    expect(page.locator("#conflicts")).to_contain_text("Result 2 excluded because")
    page.get_by_role("button", name="Keep all saved values").click()
    expect(result).to_have_value("62.1")
    expect(listed).to_be_empty()
