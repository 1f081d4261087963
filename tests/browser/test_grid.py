import pytest
from playwright.sync_api import expect

from tests.browser.actions import cell, fill, paste, press, sign_in, signed_in, wait_until_saved


def new_study(page, step="Enter the series"):
    page.goto("/validations/new/?method=1")
    press(page, "Start the validation")
    press(page, step)
    return page


@pytest.fixture
def page(new_page, server):
    return new_study(signed_in(new_page(server), "anna"))


def keys(page, *strokes):
    for stroke in strokes:
        if stroke[0].isupper() and len(stroke) > 1:
            page.keyboard.press(stroke)
        else:
            page.keyboard.type(stroke)


def stored(page, *cells):
    """As a fresh page shows them, which has nothing but what the server kept."""
    wait_until_saved(page)
    assert page.evaluate("localStorage.length") == 0
    page.reload()
    return [cell(page, *each).input_value() for each in cells]


def test_sixteen_series_of_ten_are_pasted_in_one_action(page):
    # Five of x and five of x + 0.6: s² = 10·0.3²/9 = 0.1 in every series.
    block = [
        [f"{60 + row / 10 + 0.6 * (column % 2):.2f}".replace(".", ",") for column in range(10)] for row in range(16)
    ]
    paste(page, cell(page, 1, 1), block)
    expect(page.locator("#headline")).to_contain_text("Passed Sr = 0.316 °C ≤ 0.6 °C")
    expect(page.locator("#grid tbody tr").nth(15)).to_contain_text("61.800")
    expect(page.get_by_role("img", name="Results by series").locator("circle")).to_have_count(160 + 1)
    expect(cell(page, 1, 1)).to_be_focused()
    assert stored(page, (1, 1), (16, 10), (17, 11)) == ["60.00", "62.10", ""]


def test_the_keyboard_moves_as_in_a_spreadsheet_and_the_grid_grows(page):
    keys(page, "1", "Tab", "2", "Tab", "3", "Tab", "4", "Enter")
    expect(cell(page, 2, 1)).to_be_focused()
    keys(
        page,
        "5",
        "ArrowRight",
        "6",
        "ArrowUp",
        "7",
        "ArrowLeft",
        "F2",
        "ArrowLeft",
        "8",
        "Shift+Enter",
        "ArrowDown",
        "9",
        "Escape",
    )
    keys(page, *["Enter"] * 8, "10", "Enter")
    expect(cell(page, 11, 1)).to_be_focused()
    assert stored(page, (1, 1), (1, 2), (1, 4), (2, 1), (2, 2), (10, 1)) == ["81", "7", "4", "5", "6", "10"]


def test_figures_follow_the_typing_without_moving_the_cursor(page):
    keys(page, "10", "Tab", "12", "ArrowUp", "F2", "ArrowLeft", "0")
    expect(page.locator("#grid tbody tr").first).to_contain_text("56.0")
    keys(page, ",")
    expect(page.locator("#grid tbody tr").first).to_contain_text("10.10")
    assert cell(page, 1, 2).input_value() == "10,2"


def test_a_bad_cell_says_why_and_a_doubtful_one_is_queried(page):
    paste(page, cell(page, 1, 1), [["61,5", "6O.5", "62"], ["62", "625", "61"]])
    expect(page.locator("#cell-notes")).to_contain_text("Row 1, Result 2: “6O.5” has a letter")
    expect(page.locator("#cell-notes")).to_contain_text("Row 2, Result 2: Most results here are near 62.0")
    assert stored(page, (1, 2), (1, 3)) == ["6O.5", "62"]
    expect(cell(page, 1, 2)).to_have_attribute("aria-invalid", "true")
    press(page, "Row 1, Result 2")
    keys(page, "60.5", "Enter", "62,5", "Enter")
    expect(page.locator("#cell-notes")).to_be_empty()


def test_a_paste_over_results_and_a_cleared_row_can_be_undone(page):
    paste(page, cell(page, 1, "Date"), [["02.03.26", '"Lab\n""A"""', "1", "2"], ["03.03.26", "B", "3", "4"]])
    paste(page, cell(page, 1, 1), [["8", "9"]])
    keys(page, "Control+z", "ArrowDown", "Control+Delete")
    wait_until_saved(page)
    expect(cell(page, 2, "Series")).to_have_value("")
    keys(page, "Control+z")
    assert stored(page, (1, "Series"), (1, 1), (2, "Date"), (2, 2)) == ['Lab "A"', "1", "2026-03-03", "4"]


def test_a_block_that_does_not_fit_is_refused_whole(page):
    new_study(page, "Add a factor")
    fill(page, {"Factor": "Heat"})
    press(page, "Start the study")
    paste(page, cell(page, 1, 1), [["1", "2"]] * 3)
    expect(page.locator("#cell-notes")).to_contain_text("Nothing was pasted: a block of 3 × 2")
    assert stored(page, (1, 1)) == [""]


@pytest.mark.parametrize(
    ("who", "choice", "kept"), [("tab", "Keep mine", "63"), ("colin", "Keep the saved value", "61")]
)
def test_a_stale_save_is_refused_and_shows_both_values(page, new_page, server, who, choice, kept):
    other = page.context.new_page() if who == "tab" else sign_in(new_page(server), who)
    other.goto(page.url)
    cell(other, 1, 1).fill("61")
    wait_until_saved(other)
    paste(page, cell(page, 1, 1), [["63", "64"]])
    expect(page.locator("#conflicts")).to_contain_text("you typed “63”, but meanwhile “61” was saved")
    expect(cell(page, 1, 1)).to_have_value("63")
    other.reload()
    assert [cell(other, 1, column).input_value() for column in (1, 2)] == ["61", "64"]
    press(page, choice)
    assert stored(page, (1, 1)) == [kept]


def test_a_dropped_connection_keeps_the_values_and_sends_them_afterwards(page):
    page.context.set_offline(True)
    keys(page, "61", "Tab", "62", "Tab")
    expect(page.locator("#save-state")).to_contain_text("No connection")
    page.context.set_offline(False)
    assert stored(page, (1, 1), (1, 2)) == ["61", "62"]


def test_values_typed_offline_survive_closing_the_page(page):
    page.context.set_offline(True)
    keys(page, "61", "Tab")
    expect(page.locator("#save-state")).to_contain_text("No connection")
    context, address = page.context, page.url
    page.close()
    context.set_offline(False)
    (reopened := context.new_page()).goto(address)
    assert stored(reopened, (1, 1)) == ["61"]


def test_a_lost_answer_is_not_taken_for_someone_elses_change(page):
    page.route("**/cells/", lambda route: (route.fetch(), route.abort()), times=1)
    keys(page, "61")
    expect(page.locator("#save-state")).to_contain_text("No connection")
    keys(page, ",5", "Tab")
    assert stored(page, (1, 1)) == ["61.5"]


def test_an_expired_sign_in_keeps_the_values_and_sends_them_afterwards(page):
    page.context.clear_cookies(name="labvalid_session")
    keys(page, "61", "Tab")
    with page.expect_popup() as tab:
        press(page, "Sign in, in a new tab")
    sign_in(tab.value, "anna")
    assert stored(page, (1, 1)) == ["61"]


def test_it_works_by_touch_on_a_tablet(new_page, server):
    tablet = new_page(server, has_touch=True, is_mobile=True, viewport={"width": 820, "height": 1100})
    page = new_study(sign_in(tablet, "anna"))
    cell(page, 2, 2).tap()
    keys(page, "61,5", "Enter")
    assert cell(page, 2, 2).bounding_box()["height"] >= 44
    assert page.evaluate("document.documentElement.scrollWidth") <= 820
    assert stored(page, (2, 2)) == ["61.5"]
