from playwright.sync_api import expect

from tests.browser.actions import fill, press, sign_in


def test_slow_work_shows_progress_and_is_sent_once(new_page, server):
    page, held = sign_in(new_page(server), "anna"), []
    working = page.get_by_role("progressbar", name="Working…")

    page.goto("/validations/1/history/")
    expect(working).to_be_hidden()
    page.route("**/*export=csv*", lambda route: held.append(route))
    page.get_by_role("link", name="CSV").dblclick()
    expect(working).to_be_visible()
    assert len(held) == 1
    with page.expect_download() as download:
        held.pop().continue_()
    assert download.value.suggested_filename.startswith("History ")
    assert "Action" in download.value.path().read_text()
    expect(working).to_be_hidden()

    page.goto("/calculators/loading/")
    press(page, "Replace with an example")
    page.route("**/calculators/loading/", lambda route: held.append(route))
    fill(page, {"The ammeter's reading": "2"})
    expect(working).to_be_visible()
    fill(page, {"The ammeter's reading": "3"})
    page.wait_for_timeout(900)  # Past the pause after typing.
    assert len(held) == 1
    page.route("**/calculators/loading/", lambda route: route.fulfill(status=204))
    with page.expect_response(lambda response: "=3&" in response.request.post_data):
        held.pop().fulfill(status=204)
    expect(working).to_be_hidden()

    # An answer without content leaves the page as it is while it waits.
    with page.expect_response("**/calculators/loading/"):
        press(page, "Save and calculate")
    page.on("request", lambda request: held.append(request))
    press(page, "Save and calculate")
    expect(working).to_be_visible()
    assert held == []
