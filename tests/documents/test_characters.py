"""Word's Symbol-font codes become Unicode, and whatever else the fonts lack is named before it is signed."""

import ast
import io
import unicodedata

import pydyf
import pytest
from babel.messages.pofile import read_po
from django import forms
from django.core.exceptions import ValidationError

from labvalid.accounts.forms import PasswordForm
from labvalid.api.wire import _read_text
from labvalid.conformity.models import Statement
from labvalid.documents import characters
from labvalid.instruments.models import Instrument
from labvalid.methods.models import Method
from labvalid.protocols.models import Protocol
from labvalid.protocols.pdf import render_preview
from labvalid.protocols.procedure import PROTOCOL
from labvalid.protocols.services import protocol_sign
from labvalid.protocols.snapshot import take_snapshot
from labvalid.tables.cells import Sheet
from labvalid.tables.symbol_font import from_symbol_font
from labvalid.validations.dossier import build_dossier
from labvalid.validations.models import Series, Validation
from labvalid.web.forms import Form
from labvalid.web.glyphs import printable, printable_html, unprintable
from labvalid.web.validators import validate_number
from tests.conformity.work import begin, new_declaration, new_statement, type_samples
from tests.laboratory import (
    PASSWORD,
    SERIES,
    add_instrument,
    add_limit,
    complete_draft,
    conclude,
    enter,
    new_draft,
    pdf_of,
    sign,
    type_cells,
)
from tests.tools import ROOT, fonts_of, page_text, pdf_text, poppler

pytestmark = pytest.mark.once


def test_the_symbol_font_is_read_as_poppler_reads_it():
    codes = [*range(0x21, 0x60), *range(0x61, 0x7F), *range(0xA1, 0xBD), *range(0xBF, 0xD2), *range(0xD5, 0xE1), 0xF2]
    document, file = pydyf.PDF(), io.BytesIO()
    text = pydyf.Stream(["BT /F 9 Tf 20 TL 9 3990 Td", *(f"<{code:02X}> '" for code in codes), "ET"])
    document.add_object(text)
    page = {"Type": "/Page", "Parent": document.pages.reference, "MediaBox": "[0 0 99 4000]"}
    fonts = "<< /Font << /F << /Type /Font /Subtype /Type1 /BaseFont /Symbol >> >> >>"
    document.add_page(pydyf.Dictionary(page | {"Contents": text.reference, "Resources": fonts}))
    document.write(file)
    theirs = poppler("pdftotext", file.getvalue(), "-raw", after=["-"]).split()
    ours = [from_symbol_font(chr(0xF000 + code)) for code in codes]
    # Poppler gives the micro, ohm and increment signs for the Greek letters.
    assert unicodedata.normalize("NFKC", " ".join(ours)) == unicodedata.normalize(
        "NFKC", " ".join(theirs).replace("∆", "Δ")
    )


def test_forms_imports_and_the_api_take_symbol_codes_as_unicode():
    class Limit(Form):
        name, number = forms.CharField(), forms.CharField(validators=[validate_number])

    form = Limit({"name": "5 \uf0b1 1 \uf06dm", "number": "\uf02d5"})
    assert (form.is_valid(), form.cleaned_data) == (True, {"name": "5 ± 1 μm", "number": "−5"})
    sheet = Sheet()
    sheet.put(1, 1, "20\uf020\uf0b0C")
    assert (sheet.rows[1][1].text, _read_text("\uf0b3 5")) == ("20 °C", "≥ 5")


def test_a_password_is_left_as_it_was_typed():
    form = PasswordForm({"password": "a\uf0b1b"})
    assert (form.is_valid(), form.cleaned_data) == (True, {"password": "a\uf0b1b"})


def test_codes_stored_by_an_earlier_release_are_printed_and_match_what_is_typed_now(cast):
    draft = new_draft(cast, limits=())
    add_limit(cast, draft, "s_r", "0.6", level="20 °C")
    add_instrument(cast, "Sieve ±1")
    study = type_cells(cast, enter(cast, draft, "repeatability", SERIES[:2], level="20 °C"), {(0, "equipment"): "x"})
    Series.objects.update(level="20 \uf0b0C")
    Series.objects.filter(position=0).update(equipment="Sieve \uf0b11")
    Instrument.objects.update(name="Sieve \uf0b11", key="sieve\uf0b11")
    Method.objects.update(name="At 23 \uf0b1 2 \uf03cb\uf03e")
    draft.method.requirements.update(level="20 \uf0b0C")
    enter(cast, draft, "repeatability", SERIES[2:], level="20 \uf0b0C")

    draft = Validation.objects.get()
    dossier = build_dossier(draft)
    assert [series.level for series in dossier.studies[0].series] == ["20 °C"] * 3
    assert [each.level for each in dossier.method.requirements] == [study.series.last().level] == ["20 °C"]
    assert [each.name for each in dossier.instruments] == ["Sieve ±1"]
    snapshot = take_snapshot(draft).model_copy(update={"remarks": "Within \uf0b1 2"})
    assert characters.in_document(PROTOCOL, draft, snapshot) == []
    text = pdf_text(render_preview(snapshot))
    assert all(each in text for each in ("At 23 ± 2 <b>", "Within ± 2"))


def test_a_stored_code_in_a_statements_cell_does_not_stop_its_editing(cast):
    statement = new_statement(cast, None, ["62.1"])
    Statement.objects.update(cells={"0": {"0": "62.1", "label": "A\uf0b1"}})
    assert type_samples(cast, statement, {(0, "label"): "B"}).grid[0]["label"] == "B"


@pytest.mark.parametrize(
    ("typed", "printed"),
    [("20 ℃", "20 °C"), ("5 ㎡", "5 m²"), ("a\u2003⩽\u200e b⋅c", "a ≤ b·c"), ("ȳ", "y\u0304"), ("Ґ x̄ √µ", "Ґ x̄ √µ")],
)
def test_a_character_is_printed_by_its_equal_where_the_fonts_have_one(typed, printed):
    assert (printable(typed), unprintable(typed)) == (printed, [])


def test_a_character_that_only_resembles_another_is_not_taken_for_it():
    assert unprintable("① xₙ ⌀ \ue000 \uf0ce") == ["①", "ₙ", "⌀", "\ue000", "\uf0ce"]
    assert printable_html("<p>＜b＞ \uf0ce</p>") == "<p>&lt;b&gt; [U+2208]</p>"


def test_the_first_signature_names_each_character_and_its_place(cast, visit):
    cast.change(cast.director, position="Director 長")
    draft = complete_draft(cast, name="A cup of ⌀ 50 mm")
    type_cells(cast, draft.studies.get(kind="repeatability"), {(0, "label"): "Day 🔥"})
    conclude(cast, draft)
    named = [
        "“⌀” (U+2300). It stands in: Method · Name, “A cup of ⌀ 50 mm”.",
        "“🔥” (U+1F525). It stands in: Repeatability · “Day 🔥”.",
        "“長” (U+9577). It stands in: Signer · dora, “Director 長”.",
    ]
    with pytest.raises(ValidationError) as refusal:
        sign(cast, draft)
    assert all(each in refusal.value.messages[0] for each in named), refusal.value
    assert not Protocol.objects.exists()

    client, address = visit(cast.analyst), f"/validations/{draft.pk}/sign/"
    assert all(each in page_text(client.get(address)) for each in named)
    client.post(address, {"password": PASSWORD, "fingerprint": take_snapshot(draft).fingerprint, "print_codes": "on"})
    pdf = pdf_of(Protocol.objects.get())
    assert all(each in pdf_text(pdf) for each in ("A cup of [U+2300] 50 mm", "Day [U+1F525]"))
    assert all(font.startswith("Source") for font in fonts_of(pdf))


def test_a_sound_document_is_asked_nothing(cast, draft, visit):
    cast.change(cast.auditor, name="監査")  # Who signs nothing.
    text = page_text(visit(cast.analyst).get(f"/validations/{draft.pk}/sign/"))
    assert ("Your signature will mean" in text, "cannot print" in text, "as its code" in text) == (True, False, False)


def test_statements_and_declarations_name_them_too(cast, approved):
    with pytest.raises(ValidationError, match=r"U\+6F22.*Batch 漢"):
        begin(cast, new_statement(cast, approved, ["62.1", "62.5"], item="Batch 漢"))
    cast.change(cast.director, name="長")  # Not this declaration's signer.
    with pytest.raises(ValidationError, match=r"U\+6F22.*Street 漢") as refusal:
        begin(cast, new_declaration(cast, address="Street 漢"))
    assert "長" not in refusal.value.messages[0]


def test_a_later_signer_whose_name_has_changed_is_asked_as_well(cast, draft, visit):
    protocol = sign(cast, draft, 1)
    head = cast.change(cast.head, name="Hugo 王", position="Engineer \uf0b1")
    assert "“王” (U+738B)" in page_text(visit(head).get(protocol.get_absolute_url()))
    with pytest.raises(ValidationError, match=r"U\+738B"):
        protocol_sign(head, protocol, PASSWORD, protocol.sha256)
    text = pdf_text(pdf_of(protocol_sign(head, protocol, PASSWORD, protocol.sha256, print_codes=True)))
    assert all(each in text for each in ("Hugo [U+738B]", "Engineer ±"))


def test_the_fonts_have_every_character_of_our_own_texts():
    with (ROOT / "labvalid/locale/uk/LC_MESSAGES/django.po").open("rb") as file:
        texts = [str(message.id) + str(message.string) for message in read_po(file)]
    texts += [path.read_text(encoding="utf-8") for path in (ROOT / "templates").rglob("*.html")]
    for path in set((ROOT / "labvalid").rglob("*.py")) - {ROOT / "labvalid/tables/symbol_font.py"}:
        nodes = list(ast.walk(ast.parse(path.read_bytes())))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        texts += [str(node.value) for node in nodes if isinstance(node, ast.Constant) and node not in docstrings]
    # Patterns name control characters and private codes, which are never printed.
    assert [each for each in unprintable("".join(texts)) if not unicodedata.category(each).startswith("C")] == []
