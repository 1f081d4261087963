"""How a PDF's pages end, and what its tables do to numbers. Pages are read back by poppler."""

import re

import pytest
from django.utils import translation
from django.utils.translation import gettext as _

from labvalid.conformity.procedures import STATEMENT
from labvalid.documents.rendering import as_html
from labvalid.protocols.procedure import PROTOCOL
from labvalid.web import pdf as web_pdf
from tests.documents.awkward import awkward_statement, awkward_validation, page_with, sized_validation
from tests.laboratory import enter
from tests.tools import poppler

pytestmark = pytest.mark.once

NUMBER = re.compile(r"(?<![\w.,-])[−–]?\d+(?:[.,-]\d+)*(?:[eE][−+]\d+)?(?!\w)")


def rendered(procedure, draft):
    return web_pdf.render_pdf(as_html(procedure, procedure.freeze(draft), for_pdf=True))


def lines_by_page(pdf):
    """Without the footer."""
    pages = poppler("pdftotext", pdf, "-layout", "-H", "795", "-W", "600", after=["-"]).split("\f")[:-1]
    return [[" ".join(line.split()) for line in page.splitlines() if line.strip()] for page in pages]


def page_faults(pdf, pages):
    """In the active language."""
    faults = []
    for number, (lines, page) in enumerate(zip(lines_by_page(pdf), pages, strict=True), 1):
        boxes = page._page_box.children[0].descendants()
        tags = [box.element_tag for box in boxes if hasattr(box, "text") or box.element_tag.endswith("svg")]
        if len(lines) < 10:
            faults.append(f"page {number} has {len(lines)} lines")
        if tags[-1] in ("h2", "h3", "th", "figcaption") or lines[-1] == _("(designation and name of the method)"):
            faults.append(f"page {number} ends with a heading")
        before = []
        for line in lines:
            if line.startswith(_("Responsible") + ": ") and not before:
                faults.append(f"page {number} begins with who is responsible")
            # A row of a table has several figures and few words.
            rows = [each for each in before if len(NUMBER.findall(each)) >= 3 and "=" not in each]
            if line.startswith(_("Conclusion") + ":") and not (rows and any("=" in each for each in before)):
                faults.append(f"page {number} has a conclusion without its figures")
            before.append(line)
    return faults


@pytest.mark.parametrize(
    ("language", "series", "levels", "laboratories"), [("uk", 10, 2, 8), ("en", 16, 1, 0), ("uk", 25, 3, 0)]
)
def test_no_conclusion_leaves_its_figures_and_no_page_is_nearly_empty(cast, language, series, levels, laboratories):
    draft = sized_validation(cast, language, series, levels)
    if laboratories:
        enter(cast, draft, "interlaboratory", [[f"61.{n}", f"62.{n}"] for n in range(laboratories)], level="low")
    with translation.override(language):
        assert page_faults(*rendered(PROTOCOL, draft)) == []


def test_a_page_that_would_hold_two_lines_takes_more_from_the_one_before(monkeypatch):
    def line_counts(count):
        body = "".join(f'<div style="height: 5mm">Line {number}</div>' for number in range(count))
        return [len(lines) for lines in lines_by_page(web_pdf.render_pdf(page_with(body))[0])]

    # A page of 263 mm holds 52 of them.
    first, second = line_counts(54)
    assert (first + second, second >= 10) == (54, True)
    assert line_counts(70) == [52, 18]
    monkeypatch.setattr(web_pdf, "balancing_styles", lambda pages: "")
    assert line_counts(54) == [52, 2]


def test_a_heading_is_not_left_alone_above_rows_too_tall_to_keep_together(cast):
    draft = sized_validation(cast, "en", 0, 1)
    enter(cast, draft, "repeatability", [[f"61.{(row + n) % 10}0001" for n in range(100)] for row in range(5)])
    assert page_faults(*rendered(PROTOCOL, draft)) == []


@pytest.mark.parametrize(("procedure", "make"), [(PROTOCOL, awkward_validation), (STATEMENT, awkward_statement)])
def test_no_number_breaks_and_no_text_leaves_its_cell(cast, procedure, make):
    faults, count = [], 0
    for page in rendered(procedure, make(cast, "uk"))[1]:
        sheet = page._page_box
        for cell in (box for box in sheet.descendants() if type(box).__name__ == "TableCellBox"):
            texts = [box for box in cell.descendants() if hasattr(box, "text")]
            edge = min(cell.border_box_x() + cell.border_width(), sheet.content_box_x() + sheet.width) + 1
            faults += [f"spills: {box.text}" for box in texts if box.position_x + box.width > edge]
            numbers = [number for text in cell.element.itertext() for number in NUMBER.findall(text)]
            faults += [f"breaks: {each}" for each in numbers if not any(each in box.text for box in texts)]
            count += len(numbers)
    assert (faults, count > 10) == ([], True)
