"""Mending a wrong guess by pointing at the sheet, with the mouse and with the keyboard."""

import pytest
from playwright.sync_api import expect

from tests.browser.actions import cell, fill, press, signed_in

# The guess takes "Day" for the series and "Result" for the results. Here the runs and the corrected values are meant.
TABLE = """Day;Run;Result;Correction applied
1;A;60,5;61,5
1;B;62;63
2;A;61;62
2;B;61,1;62,1"""


@pytest.fixture
def page(new_page, server, request):
    page = signed_in(new_page(server), "anna")
    page.goto("/calculators/repeatability/")
    press(page, "Clear all")
    press(page, "Import a file")
    fill(page, {"Or paste a table": TABLE.replace("applied", request.node.name[-5:])})  # Or it would be remembered.
    press(page, "Show the preview")
    expect(page.locator("#figures")).to_contain_text("0.752")  # √((1.125 + 0.005) / 2), from "Result" by day.
    return page


def at(page, address):
    return page.locator("#file tbody tr").nth(int(address[1:]) - 1).locator("td").nth(ord(address[0]) - ord("A"))


def imported(page):
    expect(page.locator("#figures")).to_contain_text("0.515")  # √((0.125 + 0.405) / 2)
    expect(page.locator("#file thead th")).to_have_text(["A", "BSeries", "C", "DResults"])
    press(page, "Import")
    return [cell(page, row, column).input_value() for row in (1, 2) for column in ("Series", 1, 2)]


def test_a_wrong_guess_is_mended_with_the_mouse(page):
    at(page, "D2").drag_to(at(page, "D5"))
    expect(page.get_by_label("Selected cells", exact=True)).to_have_value("D2:D5")
    page.get_by_role("button", name="Results", exact=True).click()
    expect(at(page, "D2")).to_contain_class("use-result")
    page.get_by_role("columnheader", name="B", exact=True).click()
    page.get_by_role("button", name="Series", exact=True).click()
    assert imported(page) == ["A", "61.5", "62", "B", "63", "62.1"]


def test_a_wrong_guess_is_mended_with_the_keyboard(page):
    page.locator("#file").focus()
    for key in ("Control+ArrowRight", "ArrowDown", "Control+Shift+ArrowDown", "r"):
        page.keyboard.press(key)
    expect(at(page, "D5")).to_contain_class("use-result")
    for key in ("ArrowLeft", "ArrowLeft", "Control+Space", "s"):
        page.keyboard.press(key)
    assert imported(page) == ["A", "61.5", "62", "B", "63", "62.1"]


def test_quick_choices_all_count_and_a_level_typed_just_before_import_is_kept(page):
    page.locator("#file").focus()
    for key in ("Control+ArrowRight", "Control+Space", "r", "ArrowLeft", "ArrowLeft", "Control+Space", "s"):
        page.keyboard.press(key)
    expect(page.locator("#figures")).to_contain_text("0.515")
    page.get_by_label("Level, where").fill("Diesel")
    page.get_by_role("button", name="Import", exact=True).click(delay=400)
    expect(cell(page, 1, "Level")).to_have_value("Diesel")
