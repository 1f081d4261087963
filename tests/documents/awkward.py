"""Invented drafts that are hard to lay out: long numbers, long names, many series and every kind of study."""

import random

from django.template.loader import render_to_string

from labvalid.validations import services
from tests.conformity.work import issue, new_declaration, new_statement, type_samples
from tests.laboratory import (
    STABLE,
    add_budget,
    add_every_further_study,
    add_instrument,
    complete_draft,
    enter,
    new_draft,
    type_cells,
)

LONG_WORD = "Електроенергозабезпечення" * 2
LONG_NAME = "Науково-дослідний інститут цивільного захисту"


def long_numbers(rows, columns):
    """With every sign at which a browser would break a line."""
    forms = "-123456789,12345{}{}", "–123456789,1234{}{}", "-1,2345678912345{}{}e+8", "-1234567891234{}{}E-6"
    return [[forms[column % 4].format(row, column * 3 % 7) for column in range(columns)] for row in range(rows)]


def awkward_validation(cast, language):
    draft = new_draft(
        cast,
        language,
        designation=f"A {language}",
        name=f"Method {LONG_WORD * 3}",
        unit="кВт/м²",
        range_low="-1234567890,123456",
    )
    add_instrument(cast, f"{LONG_WORD} {language}", ("2025-01-31", "2035-12-31", "0,000012345678"))
    for kind in ("repeatability", "interlaboratory"):
        study = enter(cast, draft, kind, long_numbers(4, 4))
        details = {"date": "2025-11-02", "operator": LONG_WORD, "equipment": f"{LONG_WORD} {language}"}
        cells = {(row, column): text for row in range(4) for column, text in details.items()}
        type_cells(cast, study, cells | {(0, "label"): LONG_NAME, (1, "label"): LONG_WORD, (1, "excluded_1"): "spilt"})
    enter(cast, draft, "robustness", long_numbers(2, 4), LONG_WORD)
    inputs = [
        {"name": "a", "estimate": "-123456789,123456789", "amount": "0,000012345", "description": LONG_WORD},
        {"name": "b", "estimate": "1,5e-12", "amount": "123456789012", "dof": "1234567"},
    ]
    add_budget(cast, draft, inputs=inputs, model="a + 1234567 * b")
    services.attachment_add(cast.analyst, draft, f"{LONG_WORD}.txt", b"0" * 1_234_567)
    return draft


def every_study(cast, language):
    draft = complete_draft(cast, language=language, designation=f"E {language}")
    add_every_further_study(cast, draft)
    return draft


def awkward_statement(cast, language):
    terms = {"name": f"{LONG_WORD} {language}", "lower": "-123456790,5", "upper": "123456789,25"}
    statement = new_statement(
        cast, None, *long_numbers(3, 2), determinations=2, terms=terms, language=language, item=LONG_WORD
    )
    return type_samples(cast, statement, {(0, "label"): LONG_WORD, (0, "date"): "2025-11-02"})


def awkward_declaration(cast, language):
    statement = new_statement(cast, None, ["70"], terms={"name": f"{LONG_NAME} {language}"}, item=LONG_WORD)
    issue(cast, statement)
    return new_declaration(cast, statement, language=language, requirements=f"{LONG_WORD}; {LONG_NAME}; 2024-11-02")


def sized_validation(cast, language, series, levels):
    """An ordinary one, of so many series at each of so many levels."""
    draft = new_draft(cast, language, designation=f"TM {series}.{levels} {language}")
    generator = random.Random(series)
    for level in ["low", "middle", "high"][:levels] if levels > 1 else [""]:
        rows = [[f"{generator.gauss(62, 0.4):.1f}" for _ in range(3)] for _ in range(series)]
        enter(cast, draft, "repeatability", rows, level=level)
        add_budget(cast, draft, level)
    enter(cast, draft, "robustness", STABLE, "Operator")
    services.attachment_add(cast.analyst, draft, "report.txt", b"invented readings")
    return draft


def page_with(body):
    """Any markup, with the pages and styles of a document."""
    return render_to_string("pdf.html").replace("</body>", f'<article class="protocol sheet">{body}</article></body>')
