"""Edits that have not reached the server: sent from any page, and waited for by a conclusion or a signature."""

import json

import pytest
from playwright.sync_api import expect

from tests.browser.actions import cell, fill, press, sign_in, wait_until_saved
from tests.laboratory import PASSWORD
from tests.server import prepare, serving

DRAFTS = """
from tests.shortcuts import cheap_keys; cheap_keys(); cast = Cast()
drafts = [complete_draft(cast, designation=f"TM {each}") for each in range(4)]
print([[each.pk, each.studies.get(kind="repeatability").pk] for each in drafts])
"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    drafts = json.loads(prepare(folder, DRAFTS).splitlines()[-1])
    with serving(folder) as running:
        running.drafts = drafts
        yield running


@pytest.fixture
def page(new_page, server):
    return sign_in(new_page(server), "anna")


def addresses(server, index):
    draft, study = server.drafts[index]
    return f"/validations/{draft}/", f"/studies/{study}/"


def type_offline_and_close(page, grid, text, column="Operator"):
    """Gives a new tab of the same browser, which is online again. The cell was never left."""
    page.goto(grid)
    wait_until_saved(page)
    page.context.set_offline(True)
    cell(page, 1, column).fill(text)
    expect(page.locator("#save-state")).to_contain_text("No connection")
    page.close()
    page.context.set_offline(False)
    return page.context.new_page()


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def test_a_conclusion_waits_for_an_edit_and_keeps_its_text_when_that_arrives(page, server):
    draft, grid = addresses(server, 0)
    page = type_offline_and_close(page, grid, "Olha")
    page.route("**/cells/", lambda route: route.fulfill(body="<h1>A proxy's page</h1>"))
    page.goto(draft + "conclusion/")
    expect(page.locator("#unsent")).to_contain_text("will be sent again")
    expect(page.locator("#unsent").get_by_role("link", name="Repeatability")).to_have_attribute("href", grid)
    expect(button(page, "Save")).to_be_disabled()
    page.locator("[name=remarks]").fill("My own words")
    page.get_by_label("Unfit for").check()
    page.context.clear_cookies(name="csrftoken")
    page.unroute("**/cells/")
    button(page, "Reload the page").click()
    expect(page.locator("main")).to_contain_text("this page now includes them")
    expect(page.locator("[name=remarks]")).to_have_value("My own words")
    expect(page.get_by_label("Unfit for")).to_be_checked()
    expect(button(page, "Save")).to_be_enabled()
    page.goto(grid)
    expect(cell(page, 1, "Operator")).to_have_value("Olha")


def test_a_colleagues_edit_stops_the_signature_of_its_own_draft_only(new_page, server):
    draft, grid = addresses(server, 1)
    page = type_offline_and_close(sign_in(new_page(server), "colin"), grid, "Olha")
    page.context.clear_cookies()
    sign_in(page, "anna").goto(addresses(server, 2)[0] + "sign/")
    expect(button(page, "Sign")).to_be_enabled()
    expect(page.locator("#unsent")).to_be_empty()

    # Also before the page's modules have come.
    page.route("**/unsent/main.js", lambda route: route.abort(), times=1)
    page.goto(draft + "sign/")
    fill(page, {"assword": PASSWORD})
    button(page, "Sign").click()
    expect(page.locator("#unsent")).to_contain_text("not saved yet")
    page.reload()
    expect(page.locator("#unsent")).to_contain_text("Their author, Colin")
    expect(button(page, "Sign")).to_be_disabled()
    assert "Olha" not in page.content()

    press(page, "Sign out")
    with page.expect_response("**/cells/"):
        sign_in(page, "colin")
    page.goto(grid)
    expect(cell(page, 1, "Operator")).to_have_value("Olha")


def test_an_edit_refused_for_good_is_not_sent_again_and_stays_until_it_is_discarded(page, new_page, server):
    draft, grid = addresses(server, 2)
    page = type_offline_and_close(page, grid, "Olha")
    elsewhere = sign_in(new_page(server), "anna")
    elsewhere.goto(draft + "sign/")
    fill(elsewhere, {"assword": PASSWORD})
    press(elsewhere, "Sign")
    sent = []
    page.on("request", lambda request: request.url.endswith("/cells/") and sent.append(request))
    for address in ("/methods/", draft):
        page.goto(address)
        expect(page.locator("#unsent")).to_contain_text("has been signed, so nothing in it can change")
        expect(page.locator("#unsent")).to_contain_text("Row 1, Operator: “Olha”")
    press(page, "Sign out")
    sign_in(page, "hugo").goto(draft)
    expect(page.locator("#unsent")).to_contain_text("Their author, Anna")
    expect(button(page, "Sign")).to_be_disabled()
    press(page, "Sign out")
    press(sign_in(page, "anna"), "Discard what is not saved")
    expect(page.locator("#unsent")).to_be_empty()
    assert (len(sent), page.evaluate("localStorage.length")) == (1, 0)


def test_edits_left_by_release_0_3_are_sent_and_a_conflict_leads_to_its_grid(page, server):
    draft, study = server.drafts[3]
    entries = [
        ["0:operator", {"seen": [""], "generation": 1, "text": "Olha"}],
        ["0:0", {"seen": ["1", "2"], "generation": 1, "text": "2"}],
    ]
    page.goto(f"/studies/{study}/")
    person = json.loads(page.locator("#grid-config").text_content())["person"]
    name = f"labvalid:{person}:Before: renumbering:{study}:0.25"
    page.evaluate("([name, text]) => localStorage.setItem(name, text)", [name, json.dumps(entries)])
    page.goto(f"/validations/{draft}/conclusion/")
    expect(page.locator("#unsent")).to_contain_text("typed in a draft numbered Before: renumbering")
    press(page, "Send them")
    expect(page.locator("main")).to_contain_text("this page now includes them")
    expect(page.locator("#unsent")).to_contain_text("Row 1, Result 1: you typed “2”, but meanwhile")
    expect(button(page, "Save")).to_be_disabled()
    page.locator("#unsent").get_by_role("link").click()
    press(page, "Keep the saved value")
    wait_until_saved(page)
    expect(cell(page, 1, "Operator")).to_have_value("Olha")


def test_a_tab_whose_storage_is_full_still_stops_a_conclusion_and_its_loss_is_told(page, server):
    draft, grid = addresses(server, 3)
    page.add_init_script("Storage.prototype.setItem = () => { throw new DOMException('', 'QuotaExceededError') }")
    page.route("**/cells/", lambda route: route.abort())
    page.goto(grid)
    cell(page, 2, "Operator").fill("Olha")
    expect(page.locator("#save-state")).to_contain_text("this browser cannot keep what you typed")
    (other := page.context.new_page()).goto(draft + "conclusion/")
    expect(other.locator("#unsent")).to_contain_text("Another tab")
    page.close()
    expect(other.locator("#unsent")).to_contain_text("Edits were lost")
    expect(button(other, "Save")).to_be_disabled()
    press(other, "I have checked the grid")
    expect(button(other, "Save")).to_be_enabled()


def test_back_shows_what_is_stored_and_a_form_warns_before_its_text_is_left(page, server):
    draft, grid = addresses(server, 3)
    page.goto(grid)
    cell(page, 3, "Operator").fill("Olha")
    press(page, "Back to the checklist")
    page.wait_for_url(draft)
    page.go_back()
    expect(cell(page, 3, "Operator")).to_have_value("Olha")

    asked = []
    page.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.accept()))
    page.goto(draft + "conclusion/")
    page.locator("[name=remarks]").press_sequentially("Mine")
    page.get_by_role("link", name="Methods").click()
    page.wait_for_url("/methods/")
    assert asked == ["beforeunload"]
    page.go_back()
    expect(button(page, "Reload the page")).to_be_visible()
    assert "Mine" in page.locator("[name=remarks]").input_value()
