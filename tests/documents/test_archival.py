"""Every kind of PDF, in both languages. `make pdfa` gives them to veraPDF; here, what needs no Java."""

import io
import re
import unicodedata
from html import escape

import pytest
from django.utils import translation
from PIL import Image

from labvalid.accounts import services as accounts
from labvalid.accounts.logo import logo_png
from labvalid.accounts.models import Laboratory
from labvalid.assurance.selfcheck import SelfCheck
from labvalid.conformity.procedures import DECLARATION, STATEMENT
from labvalid.documents.rendering import preview_pdf
from labvalid.protocols.procedure import PROTOCOL
from labvalid.protocols.services import protocol_sign
from labvalid.validations import services
from labvalid.web.glyphs import letter_widths
from labvalid.web.pdf import render_pdf
from tests.conformity.work import approve, begin, new_declaration, new_statement
from tests.documents.awkward import page_with
from tests.laboratory import PASSWORD, add_every_further_study, complete_draft, conclude, sign
from tests.tools import fonts_of, poppler

pytestmark = pytest.mark.once

LOGOS = [("RGBA", "PNG"), ("P", "PNG"), ("LA", "PNG"), ("RGB", "JPEG"), ("CMYK", "JPEG")]


def logo(mode, kind):
    file = io.BytesIO()
    Image.radial_gradient("L").convert("RGBA").rotate(30).convert(mode).save(file, kind)
    return logo_png(file.getvalue(), "logo")


@pytest.fixture
def check(keep_pdf):
    def check_pdf(name, pdf, logos):
        keep_pdf(name, pdf)
        assert re.search(r"pdfaid:part(=\"|>)3", poppler("pdfinfo", pdf, "-meta"))
        assert {font.replace("-", "")[:11] for font in fonts_of(pdf)} == {"SourceSans3"}
        pictures = [line.split() for line in poppler("pdfimages", pdf, "-list").splitlines()[2:]]
        assert [each[2] for each in pictures].count("image") == logos
        assert "yes" not in [each[9] for each in pictures]  # Smoothed, which PDF/A forbids.

    return check_pdf


def use_logo(cast, picture):
    accounts.laboratory_update(cast.administrator, {"logo": picture}, Laboratory.objects.get().version)


@pytest.mark.parametrize(("language", "picture"), [("en", LOGOS[0]), ("uk", LOGOS[1])])
def test_each_kind_of_document_as_a_draft_partly_signed_and_signed(cast, check, language, picture):
    use_logo(cast, logo(*picture))
    validation = complete_draft(cast, language=language)
    for name, content in ("звіт № 1.pdf", b"%PDF-1.4"), ("no extension", b"\0\1"), ("logo.png", logo(*picture)):
        services.attachment_add(cast.analyst, validation, name, content)
    check(f"protocol-draft-{language}", preview_pdf(PROTOCOL, PROTOCOL.freeze(conclude(cast, validation))), 1)
    signed = sign(cast, validation, 1)
    check(f"protocol-begun-{language}", bytes(signed.stored("pdf")), 1)
    for person in cast.head, cast.quality, cast.director:
        signed = protocol_sign(person, signed, PASSWORD, signed.sha256)
    check(f"protocol-signed-{language}", bytes(signed.stored("pdf")), 1)

    def issue(procedure, draft, logos):
        name = draft._meta.model_name
        check(f"{name}-draft-{language}", preview_pdf(procedure, procedure.freeze(draft)), logos)
        begun = begin(cast, draft)
        check(f"{name}-begun-{language}", bytes(begun.stored("pdf")), logos)
        check(f"{name}-signed-{language}", bytes(approve(cast.head, begun).stored("pdf")), logos)
        return draft

    statement = issue(STATEMENT, new_statement(cast, signed, ["62.1", "62.5"], language=language), 1)
    issue(DECLARATION, new_declaration(cast, statement, language=language), 0)


def test_a_protocol_with_every_kind_of_study(cast, check):
    use_logo(cast, logo("RGB", "JPEG"))
    draft = complete_draft(cast, language="uk")
    add_every_further_study(cast, draft)
    check("protocol-every-study", preview_pdf(PROTOCOL, PROTOCOL.freeze(draft)), 1)


@pytest.mark.parametrize("language", ["en", "uk"])
def test_the_self_check(check, language):
    with translation.override(language):
        check(f"selfcheck-{language}", SelfCheck().pdf(), 0)


@pytest.mark.parametrize("picture", LOGOS[2:])
def test_each_kind_of_logo(check, picture):
    check(f"logo-{picture[0]}", render_pdf(page_with('<img src="logo.png">'), logo(*picture))[0], 1)


def test_every_character_of_the_fonts_and_some_that_they_lack(check):
    # A combining mark needs a letter.
    letters = [f"a{each}" if unicodedata.category(each).startswith("M") else each for each in sorted(letter_widths())]
    text = escape(" ".join([*letters, "漢", "⌀", "℃", "\uf0b1", "\ue000", "🔥\ufe0f", "\u202e", "ȳ", "☕"]))
    styles = f"<p>{text}</p><p><var>{text}</var></p><p><strong>{text}</strong></p><code>a</code>"
    check("characters", render_pdf(page_with(styles))[0], 0)
