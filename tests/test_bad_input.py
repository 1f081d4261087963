"""Whatever a person types, into any field of any form, no page answers 500 and no markup runs."""

from html.parser import HTMLParser

from django.db import connection, transaction

from labvalid.validations import services
from tests.laboratory import complete_draft, enter, sign, type_cells
from tests.routes import ALLOWED, addresses
from tests.tools import pdf_text

MARKUP = "<img src=x onerror=y>\"'%s{0}&"
# Each is tried on one database: PostgreSQL is the stricter about these first three.
NASTY = {"postgresql": ["\0", "9" * 5000, "-1"], "sqlite": ["", MARKUP, "1e999999999", "٣²", "a\r\nb"]}


class Forms(HTMLParser):
    """The fields of a page's main form, as a browser would send them."""

    def __init__(self, html):
        super().__init__()
        self.fields, self._in_main, self._select = {}, False, None
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        attributes = dict(attrs)
        self._in_main |= tag == "main"
        if tag in ("select", "datalist"):
            self._select = attributes.get("name")
        if tag == "option" and self._select and ("selected" in attributes or not self.fields.get(self._select)):
            self.fields[self._select] = attributes["value"]
        if self._in_main and tag in ("input", "textarea", "button") and "name" in attributes:
            is_choice = attributes.get("type") in ("radio", "checkbox")
            if not is_choice or "checked" in attributes or attributes["name"] not in self.fields:
                self.fields[attributes["name"]] = attributes.get("value") or ("1" if "required" in attributes else "")


def test_no_field_of_any_form_breaks_a_page(cast, approved, visit, unrecorded_templates):
    draft = complete_draft(cast, designation="TM 2")
    pages = addresses(cast, draft, approved)
    pages = {name: address for name, address in pages.items() if not name.endswith(("preview_pdf", "sign_out"))}
    pages["budget"] = draft.studies.get(kind="budget").get_absolute_url()
    tried, broken = 0, []
    for name, address in pages.items():
        client = visit(cast.analyst if "analyst" in ALLOWED.get(name, {"analyst"}) else cast.administrator)
        client.raise_request_exception = False
        page = client.get(address)
        fields = Forms(page.content.decode()).fields if page.get("Content-Type", "").startswith("text/html") else {}
        fields.pop("csrfmiddlewaretoken", None)
        send = client.get if "q" in fields else client.post
        for field in [*fields, "page"] if "q" in fields else fields:
            for text in NASTY[connection.vendor]:
                with transaction.atomic():
                    response = send(address, fields | {field: text}, follow=True)
                    transaction.set_rollback(True)
                tried += 1
                if response.status_code >= 500 or b"<img src=x" in response.content:
                    broken.append((name, field, text[:20]))
    assert broken == []
    assert tried > 600


def test_markup_stays_text_in_every_page_and_in_the_pdf(cast, visit):
    text = MARKUP[:21]
    cast.change(cast.analyst, name=MARKUP, position=MARKUP)
    draft = complete_draft(cast, designation=MARKUP, name=MARKUP, unit=MARKUP, measurand=MARKUP, procedure=MARKUP)
    study = draft.studies.get(kind="repeatability")
    type_cells(cast, study, {(0, "label"): MARKUP, (0, "operator"): MARKUP, (1, "conditions"): MARKUP})
    factor = enter(cast, draft, "robustness", [["1", "2", "3"]] * 2, MARKUP)
    services.attachment_add(cast.analyst, draft, MARKUP, b"content")
    client = visit(cast.analyst)
    pages = [
        "/",
        "/methods/",
        "/validations/",
        *(each.get_absolute_url() for each in (draft, draft.method, study, factor)),
    ]
    pages += ["/history/", f"/validations/{draft.pk}/history/"]
    contents = [client.get(page).content for page in pages]
    protocol = sign(cast, draft)
    contents += [
        client.get(page).content
        for page in ("/protocols/", protocol.get_absolute_url(), f"/protocols/{protocol.pk}/text/")
    ]
    assert all(b"&lt;img src=x" in content and text.encode() not in content for content in contents)
    assert f"Designation {MARKUP}" in pdf_text(bytes(protocol.file.pdf))
