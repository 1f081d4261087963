from playwright.sync_api import expect

from tests.browser.actions import fill, press, signed_in, wait_until_saved


def test_a_budget_converts_saves_itself_and_keeps_what_it_could_not_send(new_page, server):
    page = signed_in(new_page(server), "anna")
    page.on("dialog", lambda dialog: dialog.accept())
    page.goto("/validations/1/")
    press(page, "Make the budget")
    address, state, results = page.url, page.locator("#save-state"), page.locator("#results")

    def field(name, part):
        return page.locator(f"tr[data-input={name}] [data-part={part}]")

    fill(page, {"Formula": "t + d"})
    for name, typed in {"t": ("°C", "62", "0.3"), "d": ("mK", "500", "400")}.items():
        for part, text in zip(("unit", "estimate", "amount"), typed, strict=True):
            field(name, part).fill(text)
    expect(results).to_contain_text("(62.50 ± 0.98) °C")
    wait_until_saved(page)

    field("d", "unit").fill("mk")
    expect(page.locator("tr[data-input=d] .field-error")).to_contain_text("“mk” is not on the list")
    expect(field("d", "unit")).to_be_focused()
    field("d", "unit").fill("K")
    expect(state).to_contain_text("changes whether the budget fails")
    expect(page.locator(".field-error")).to_have_count(0)
    press(page, "Back to the checklist")
    expect(page.locator("#step-uncertainty")).to_contain_text("U = 784")

    page.goto(address)
    page.context.set_offline(True)
    field("d", "u_unit").fill("mK")
    expect(state).to_contain_text("No connection")
    page.route(address, lambda route: route.abort())
    page.context.set_offline(False)
    page.goto("/validations/1/conclusion/")
    expect(page.locator("#unsent")).to_contain_text("edits of this budget")
    expect(page.locator("main form[method=post] button.btn-primary")).to_be_disabled()
    page.unroute(address)
    press(page, "Send them")
    expect(results).to_contain_text("(562.00 ± 0.98) °C")
    expect(page.locator("#late-questions")).to_contain_text("Why was this changed?")
    expect(page.locator("#unsent")).to_be_empty()
