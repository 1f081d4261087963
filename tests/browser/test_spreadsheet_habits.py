import json

import pytest
from playwright.sync_api import expect

from tests.browser.actions import cell, fill, paste, press, signed_in, wait_until_saved
from tests.browser.test_grid import keys


@pytest.fixture
def page(new_page, server):
    """A new draft's empty grid, reached without showing the pages on the way."""
    page = signed_in(new_page(server), "anna")
    token = next(each["value"] for each in page.context.cookies() if each["name"] == "csrftoken")

    def send(address, **form):
        return page.request.post(address, form={"csrfmiddlewaretoken": token, **form}, max_redirects=0).headers[
            "location"
        ]

    page.goto(send(send("/validations/new/", method=1, language="en") + "start/repeatability/"))
    return page


def stored(page):
    """The rows as the server has them, by their number."""
    expect(page.locator("#grid")).not_to_have_attribute("aria-busy", "true")
    wait_until_saved(page)
    config = page.request.get(page.url).text().partition('id="grid-config"')[2].partition(">")[2].partition("</")[0]
    return {int(row) + 1: cells for row, cells in json.loads(config)["state"]["cells"].items()}


def copied(page, stroke="Control+c"):
    keys(page, stroke)
    return page.evaluate("navigator.clipboard.readText()")


def row_number(page, number):
    return page.get_by_role("rowheader", name=str(number), exact=True)


def test_a_click_selects_and_a_double_click_edits(page):
    cell(page, 1, 1).click()
    keys(page, "21", "ArrowRight", "22", "Enter", "31")
    cell(page, 2, 2).click()
    keys(page, "32")
    cell(page, 1, 1).dblclick()
    keys(page, "ArrowLeft", "0", "Enter")
    assert stored(page) == {1: {"0": "201", "1": "22"}, 2: {"1": "32"}}


def test_a_range_is_filled_cleared_and_cut_and_all_is_undone_on_a_ukrainian_keyboard(page):
    def ukrainian(key, code):
        page.locator(":focus").dispatch_event("keydown", {"key": key, "code": code, "ctrlKey": True})

    paste(page, cell(page, 1, 1), [["1", "2"], ["3", "4"]])
    keys(page, "Shift+ArrowDown", "Shift+ArrowDown")
    ukrainian("в", "KeyD")
    assert stored(page) == {1: {"0": "1", "1": "2"}, 2: {"0": "1", "1": "4"}, 3: {"0": "1"}}
    cell(page, 3, 2).drag_to(cell(page, 2, 1))
    expect(page.locator("#grid td.selected")).to_have_count(4)
    keys(page, "Delete")
    assert stored(page) == {1: {"0": "1", "1": "2"}}
    cell(page, 1, 1).click()
    cell(page, 1, 2).click(modifiers=["Shift"])
    assert (copied(page, "Control+x"), stored(page)) == ("1\t2", {})
    for _step in range(3):
        ukrainian("я", "KeyZ")
    assert stored(page) == {1: {"0": "1", "1": "2"}, 2: {"0": "3", "1": "4"}}


def test_a_copied_row_is_safe_in_a_spreadsheet_and_comes_back_the_same(page):
    paste(page, cell(page, 1, "Series"), [['=A1&"x"', "−1 250,50", "-69"]])
    cell(page, 1, "Operator").fill("@Olha")
    cell(page, 1, 2).click()
    keys(page, "F8", "spilt", "Enter")
    row_number(page, 1).click()
    texts = [text for text in copied(page).split("\t") if text]
    assert texts == ['"\'=A1&""x"""', "-1250.50", "'-69 (excluded: spilt)", "'@Olha"]
    row_number(page, 2).click()
    keys(page, "Control+v")
    assert stored(page)[2] == {
        "label": '=A1&"x"',
        "0": "-1250.50",
        "1": "-69",
        "excluded_1": "spilt",
        "operator": "@Olha",
    }


def test_columns_parted_by_spaces_never_run_together(page):
    paste(page, cell(page, 1, "Series"), [["9   171.0"], ["10 171.5"]])
    expect(page.locator("#cell-notes")).to_contain_text("“10 171.5” could be one number or two")
    paste(page, cell(page, 1, "Series"), [["1   171.0"], ["2   1 250.5"]])
    assert stored(page) == {1: {"label": "1", "0": "171.0"}, 2: {"label": "2", "0": "1 250.5"}}


def test_rows_are_inserted_and_deleted_and_what_is_typed_meanwhile_waits_for_them(page):
    paste(page, cell(page, 1, 1), [["1"], ["2"], ["3"]])
    original, requests = stored(page), []
    keys(page, "Control+-", "ArrowDown")  # With no whole row selected, that is the browser's zoom.
    page.route("**/cells/", lambda route: requests.append(route), times=1)
    with page.expect_request("**/cells/"):
        press(page, "Insert row")
    keys(page, "61.5", "Tab", "62")
    expect(cell(page, 2, 1)).to_have_value("2")
    requests[0].continue_()
    assert stored(page) == {1: {"0": "1"}, 2: {"0": "61.5", "1": "62"}, 3: {"0": "2"}, 4: {"0": "3"}}
    row_number(page, 1).drag_to(row_number(page, 3))
    keys(page, "Control+-")
    assert stored(page) == {1: {"0": "3"}}
    keys(page, *["Control+z"] * 4)
    assert stored(page) == original


def test_a_colleague_who_types_on_does_not_write_into_moved_rows(page, new_page, server):
    paste(page, cell(page, 1, 1), [["1"], ["2"], ["3"]])
    wait_until_saved(page)
    other = signed_in(new_page(server), "colin")
    other.goto(page.url)
    press(page, "Delete row")
    moved = stored(page)
    cell(other, 2, 2).click()
    keys(other, "2.1", "Tab")
    expect(other.locator("#save-state")).to_contain_text("someone has moved or replaced the rows")
    keys(other, "2.2", "Tab")
    expect(other.get_by_role("button", name="Put it in this cell")).to_have_count(2)
    assert stored(page) == moved == {1: {"0": "2"}, 2: {"0": "3"}}
    press(other, "Keep all saved values")
    cell(other, 1, 2).fill("2.1")
    assert stored(other)[1] == {"0": "2", "1": "2.1"}


def test_the_readers_notation_is_shown_and_changes_nothing_that_is_stored(page):
    paste(page, cell(page, 1, "Date"), [["2.3.26", "1.5", "61.50", "69.0", "6O.5"]])
    cell(page, 1, 2).click()
    keys(page, "F8", "spilt", "Enter")
    before = stored(page)
    expect(cell(page, 1, "Date")).to_have_value("2026-03-02")
    page.get_by_role("button", name="Українська").click()
    inputs = [page.locator(f"[data-key='0:{column}']") for column in ("date", "label", 0, 1, 2)]
    for each, text in zip(inputs, ["02.03.2026", "1.5", "61,50", "69,0", "6O.5"], strict=True):
        expect(each).to_have_value(text)
    inputs[0].click()
    keys(page, "02.03.2026", "Tab", "Tab", "61,50", "Tab", "69,0", "Tab", "Tab", "7.10", "Tab")
    expect(page.locator("[data-key='0:3']")).to_have_value("7,10")
    expect(page.locator("#save-state")).to_have_attribute("data-state", "saved")
    page.get_by_role("button", name="English").click()
    assert stored(page) == {1: before[1] | {"3": "7.10"}}


def test_retyping_a_level_that_another_study_names_offers_to_rename_it(page):
    paste(page, cell(page, 1, "Level"), [["low", "", "", "1", "2"]] * 2)
    wait_until_saved(page)
    grid = page.url
    press(page, "Back to the checklist")
    page.goto(f"{page.url}add-study/")
    page.locator("[name=kind][value=trueness]").check()
    fill(page, {"Material or level": "low"})
    press(page, "Start the study")
    further = page.url
    page.goto(grid)
    cell(page, 1, "Level").fill("Diesel")
    press(page, "Rename it to “Diesel” everywhere")
    press(page, "Rename")
    expect(cell(page, 2, "Level")).to_have_value("Diesel")
    assert "Trueness: Diesel" in page.request.get(further).text()
