import re

import pytest
from playwright.sync_api import expect

from tests.browser.actions import cell, fill, press, sign_in, wait_until_saved
from tests.browser.test_grid import new_study
from tests.laboratory import PASSWORD


@pytest.fixture
def page(new_page, server):
    return sign_in(new_page(server), "anna")


def new_token(page, name):
    page.goto("/account/")
    press(page, "New API token")
    fill(page, {"What it is for": name, "Your password": PASSWORD})
    press(page, "Make the token")
    return page.locator("#token").inner_text()


def test_a_request_is_tried_from_the_reference_page_with_a_clean_console(page):
    token, console = new_token(page, "Trial"), []
    page.on("console", lambda message: console.append(message.text))
    page.goto("/api/v1/")
    page.get_by_role("button", name="Authorize", exact=True).click()
    page.locator(".auth-container input").fill(token)
    page.get_by_role("button", name="Apply credentials").click()
    page.get_by_role("button", name="Close", exact=True).click()
    page.get_by_text("Evaluate a study").click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text('"s_r": 0.5')
    assert console == []


def test_a_series_that_arrives_while_someone_types_in_its_row_loses_neither(page):
    headers = {"Authorization": f"Bearer {new_token(page, 'LIMS')}", "Idempotency-Key": "1"}
    new_study(page)
    draft = page.request.get("/api/v1/validations", headers=headers).json()["items"][-1]["id"]
    body = {"kind": "repeatability", "series": [{"values": ["61.50", "62.00"]}]}
    assert page.request.post(f"/api/v1/validations/{draft}/series", headers=headers, data=body).ok
    cell(page, 1, 1).fill("59.5")
    expect(page.get_by_text(re.compile("you typed “59.5”, but meanwhile “61.50” was saved"))).to_be_visible()
    expect(cell(page, 1, 1)).to_have_value("59.5")
    press(page, "Keep the saved value")
    wait_until_saved(page)
    assert [cell(page, 1, column).input_value() for column in (1, 2)] == ["61.50", "62.00"]
