"""Every page in Chromium: axe-core finds nothing serious, the console stays clean, and nothing is fetched elsewhere."""

import json
from importlib.resources import files

import pytest

from labvalid.calculators.kinds import CALCULATORS
from tests.browser.actions import sign_in
from tests.routes import ALLOWED
from tests.server import prepare, serving

AXE = (files("axe_playwright_python") / "axe.min.js").read_text(encoding="utf-8")
# Elements that pass need no selectors, and making those takes most of axe's time.
GRAVE_VIOLATIONS = """async () => (await axe.run({resultTypes: ["violations"], preload: false})).violations
    .filter(each => ["serious", "critical"].includes(each.impact))
    .map(each => `${each.id}: ${each.nodes.map(node => node.target).join(", ").slice(0, 300)}`)"""
BLEMISHES = """() => [
    document.documentElement.scrollWidth > innerWidth && "wider than the window",
    document.querySelector("main").textContent.includes("-----") && "an empty choice has no words",
].filter(Boolean)"""
USERNAMES = {"analyst": "anna", "quality": "queenie", "administrator": "admin"}
PHONE = {"width": 390, "language": "uk"}
_sessions = {}

RECORDS = """
import json
from labvalid.documents.services import document_return
from tests.routes import addresses
from tests.shortcuts import cheap_keys
cheap_keys()
cast = Cast()
found = addresses(cast, complete_draft(cast, designation="TM 2"), sign(cast, complete_draft(cast)))
document_return(cast.head, sign(cast, again := complete_draft(cast, designation="TM 3"), signatures=1), "Look again.")
again.refresh_from_db()
type_cells(cast, again.studies.get(kind="repeatability"), {(0, 0): "61.6"})
print(json.dumps(found | {"waiting": sign(cast, again, signatures=2).get_absolute_url()}))
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    addresses = json.loads(prepare(folder, RECORDS).splitlines()[-1])
    with serving(folder) as server:
        yield server, addresses


@pytest.fixture
def reader(new_page, site):
    """Opens a page as someone, who signs in only once."""

    def page_of(role=None, width=1280, language="en"):
        if role and role not in _sessions:
            _sessions[role] = sign_in(new_page(site[0]), USERNAMES[role]).context.storage_state()
        page = new_page(site[0], storage_state=_sessions.get(role), viewport={"width": width, "height": 800})
        page.context.add_cookies([{"name": "django_language", "value": language, "url": site[0].address}])
        page.add_init_script(AXE)
        return page

    return page_of


def faults_of(page):
    """Since the page was opened."""
    page.wait_for_load_state()
    found = page.evaluate(GRAVE_VIOLATIONS)
    found += page.evaluate(BLEMISHES)
    for message in page.console_messages():
        # Chromium itself logs the status of an error page.
        if not (message.text.startswith("Failed to load resource") and message.location["url"] == page.url):
            found.append(f"console: {message.text}")
    page.clear_console_messages()
    return [(page.url, each) for each in found]


def faults_at(page, address):
    page.goto(address)
    return faults_of(page)


def test_the_page_of_every_route_on_a_phone_in_ukrainian(reader, site):
    pages, faults, seen = {role: reader(role, **PHONE) for role in (None, *USERNAMES)}, [], set()
    for name, roles in ALLOWED.items():
        role = None if "stranger" in roles else next((role for role in USERNAMES if role in roles), None)
        if name.endswith("pdf"):
            continue
        response = pages[role].request.get(site[1][name])
        if response.headers.get("content-type", "").startswith("text/html") and response.body():
            faults += [] if response.url in seen else faults_at(pages[role], response.url)
            seen.add(response.url)
    assert faults == []
    assert len(seen) > 100


def test_every_calculator_with_its_example(reader):
    page, faults = reader("quality"), []
    for kind in CALCULATORS:
        page.goto(f"/calculators/{kind}/")
        with page.expect_navigation():
            page.click("button[name=example]")
        assert page.locator("#results .outcome").count() and page.locator(".terms dd").count()
        faults += faults_of(page)
    assert faults == []


def test_a_signers_way_with_a_wrong_password(reader, site):
    page = reader("quality")
    faults = [
        fault
        for name in ("home", "register", "signed_statement", "waiting")
        for fault in faults_at(page, site[1][name])
    ]
    assert all(text in page.inner_text("#changes") for text in ("Look again.", "61.6"))
    page.fill("[name=password]", "wrong")
    with page.expect_navigation():
        page.click(".signing button")
    assert page.locator("[aria-invalid]").count() == 1
    assert faults + faults_of(page) == []


def test_a_form_with_errors_and_the_error_pages(reader, site):
    page = reader("analyst")
    page.goto("/specifications/new/")
    with page.expect_navigation():
        page.click("main button")
    assert page.locator("[aria-invalid]").count() > 3
    faults = faults_of(page)
    page.context.clear_cookies(name="csrftoken")
    with page.expect_navigation():
        page.click("main button")
    titles, faults = [page.inner_text("h1")], faults + faults_of(page)
    page.route("**/account/", lambda route: route.fulfill(response=route.fetch(headers={"Host": "unknown.invalid"})))
    for address in ("/people/", "/nowhere/", "/account/"):
        faults += faults_at(page, address)
        titles.append(page.inner_text("h1"))
    assert titles == ["The form has expired", "Not allowed", "Nothing here", "Unknown host name"]
    assert faults == []


def test_the_reference_of_the_api(reader):
    page = reader("analyst")
    page.goto("/api/v1/")
    page.get_by_text("Evaluate a study").wait_for()
    assert faults_of(page) == []


def test_a_spoilt_page_is_found_out(reader):
    page = reader()
    assert faults_at(page, "/sign-in/") == []
    page.evaluate("""() => {
        document.querySelector("label").remove();
        Object.assign(document.querySelector("h1").style, {color: "#ccc", width: "200vw"});
        document.querySelector("h1").append("---------");
        console.warn("spoilt");
    }""")
    assert [text.partition(":")[0] for _url, text in faults_of(page)] == [
        "color-contrast",
        "label",
        "wider than the window",
        "an empty choice has no words",
        "console",
    ]
