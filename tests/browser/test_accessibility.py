"""Every page in Chromium: axe-core finds nothing serious, the console stays clean, and nothing is fetched elsewhere."""

import json
import re
from importlib.resources import files
from typing import NamedTuple

import pytest

from labvalid.calculators.kinds import CALCULATORS
from tests.routes import ALLOWED
from tests.server import Server, prepare, serving

AXE = (files("axe_playwright_python") / "axe.min.js").read_text(encoding="utf-8")
# Elements that pass need no selectors, and making those takes most of axe's time.
GRAVE_VIOLATIONS = """async () => (await axe.run({resultTypes: ["violations"], preload: false})).violations
    .filter(each => ["serious", "critical"].includes(each.impact))
    .map(each => `${each.id}: ${each.nodes.map(node => node.target).join(", ").slice(0, 300)}`)"""
BLEMISHES = """() => [
    document.documentElement.scrollWidth > innerWidth && "wider than the window",
    document.querySelector("main").textContent.includes("-----") && "an empty choice has no words",
].filter(Boolean)"""
ROLES = ("stranger", "analyst", "quality", "administrator")

RECORDS = f"""
import json
from django.test import Client
from labvalid.documents.services import document_return
from tests.routes import addresses
from tests.shortcuts import cheap_keys, spare_layouts
cheap_keys()
spare_layouts(always=True)
cast, sessions = Cast(), dict(stranger="")
document_return(cast.head, sign(cast, again := complete_draft(cast), signatures=1), "Look again.")
again.refresh_from_db()
found = addresses(cast, complete_draft(cast, designation="TM 2"), sign(cast, complete_draft(cast, designation="TM 3")))
type_cells(cast, again.studies.get(kind="repeatability"), dict([((0, 0), "61.6")]))
for role in {ROLES[1:]}:
    (client := Client()).force_login(getattr(cast, role), "django.contrib.auth.backends.ModelBackend")
    sessions[role] = client.session.session_key
_person, token = accounts.person_invite(cast.administrator, dict(username="new", name="N.", position="P", roles=[]))
found["invitation"] = f"/welcome/{{token}}/"
print(json.dumps([found | dict(signing=f"/validations/{{again.pk}}/sign/"), sessions]))
"""


class Site(NamedTuple):
    server: Server
    addresses: dict[str, str]
    sessions: dict[str, str]

    def enter(self, page, role, language="en"):
        """One browser serves everyone, as each new one costs a second."""
        cookies = {"labvalid_session": self.sessions[role], "django_language": language}
        page.context.add_cookies(
            [{"name": name, "value": value, "url": self.server.address} for name, value in cookies.items()]
        )


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    prepared = json.loads(prepare(folder, RECORDS).splitlines()[-1])
    with serving(folder) as server:
        yield Site(server, *prepared)


@pytest.fixture
def page(new_page, site):
    page = new_page(site.server)
    page.add_init_script(AXE)
    site.enter(page, "analyst")
    return page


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


def submit(page, button):
    with page.expect_navigation():
        page.click(button)
    return faults_of(page)


def skeleton(html):
    """Without its words and addresses. Pages that only ask to confirm something differ in nothing else."""
    return re.sub(r'(?<=>)\s*[^<\s][^<]*|(href|value)="[^"]*"', "…", html.partition("<main")[2])


def test_the_page_of_every_route_on_a_phone_in_ukrainian(page, site):
    page.set_viewport_size({"width": 390, "height": 800})
    faults, seen = [], set()
    for name in [name for name in ALLOWED if not name.endswith("pdf")]:
        site.enter(page, next((role for role in ROLES if role in ALLOWED[name]), "stranger"), "uk")
        response = page.request.get(site.addresses[name])
        if "text/html" in response.headers.get("content-type", "") and (shape := skeleton(response.text())):
            faults += [] if shape in seen else faults_at(page, response.url)
            seen.add(shape)
    assert faults == []
    assert len(seen) > 70


def test_every_calculator_with_its_example(page):
    page.goto("/calculators/")
    faults, token = [], page.locator("[name=csrfmiddlewaretoken]").first.input_value()
    for kind in CALCULATORS:
        form = {"csrfmiddlewaretoken": token, "example": "yes"}
        page.request.post(f"/calculators/{kind}/reset/", form=form, max_redirects=0)
        faults += faults_at(page, f"/calculators/{kind}/")
        assert page.locator("#results .outcome").count() and page.locator(".terms dd").count()
    assert faults == []


def test_a_list_a_returned_protocol_a_refused_form_the_error_pages_and_the_api(page, site):
    faults = faults_at(page, "/validations/") + faults_at(page, site.addresses["signing"])
    assert all(text in page.inner_text("#changes") for text in ("Look again.", "61.6"))
    page.goto("/specifications/new/")
    faults += submit(page, "main button")
    assert page.locator("[aria-invalid]").count() > 3
    page.context.clear_cookies(name="csrftoken")
    faults += submit(page, "main button")
    titles = [page.inner_text("h1")]
    page.route("**/account/", lambda route: route.fulfill(response=route.fetch(headers={"Host": "unknown.invalid"})))
    for address in ("/people/", "/nowhere/", "/account/"):
        faults += faults_at(page, address)
        titles.append(page.inner_text("h1"))
    assert titles == ["The form has expired", "Not allowed", "Nothing here", "Unknown host name"]
    page.goto("/api/v1/")
    page.get_by_text("Evaluate a study").click()
    page.get_by_text("/protocols").first.click()
    page.locator("[data-param-name=status] select").wait_for()
    assert faults + faults_of(page) == []


def test_the_pages_behind_one_time_links(page, site, new_page, tmp_path):
    site.enter(page, "stranger")
    faults = faults_at(page, site.addresses["invitation"])
    assert page.locator("[type=password]").count() == 2
    prepare(tmp_path, "")
    with serving(tmp_path) as empty:
        page = new_page(empty)
        page.add_init_script(AXE)
        faults += faults_at(page, "/") + faults_at(page, re.search(r"/setup/\S+", empty.printed)[0])
        assert page.locator("[name=organisation]").count() == 1
    assert faults == []


def test_a_spoilt_page_is_found_out(page):
    assert faults_at(page, "/methods/new/") == []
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
