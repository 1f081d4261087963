"""What a person does, by the words that they see."""

import re

from playwright.sync_api import expect

from tests.laboratory import PASSWORD


def press(page, name):
    page.get_by_role("button", name=name, exact=True).or_(page.get_by_role("link", name=name, exact=True)).first.click()
    page.wait_for_load_state()


def fill(page, fields):
    for label, text in fields.items():
        page.get_by_label(label).first.fill(text)


def sign_in(page, username):
    page.goto("/sign-in/")
    fill(page, {"User name": username, "Password": PASSWORD})
    press(page, "Sign in")
    expect(page.get_by_role("button", name="Sign out")).to_be_visible()
    return page


def signed_in(page, username):
    """Sends the sign-in form without showing it or the home page, for a test that begins elsewhere."""
    token = re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', page.request.get("/sign-in/").text())[1]
    form = {"csrfmiddlewaretoken": token, "username": username, "password": PASSWORD}
    assert page.request.post("/sign-in/", form=form, max_redirects=0).status == 302
    return page


def cell(page, row, column):
    return page.get_by_label(f"Row {row}, {f'Result {column}' if isinstance(column, int) else column}", exact=True)


def paste(page, target, rows):
    """Through the real clipboard, as a spreadsheet fills it."""
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("text => navigator.clipboard.writeText(text)", "".join("\t".join(row) + "\r\n" for row in rows))
    target.click()
    page.keyboard.press("Control+V")


def wait_until_saved(page):
    expect(page.locator("#save-state")).to_have_text("All saved")
