"""A snapshot as HTML, and as PDF/A-3 with the snapshot and its files inside and a field for each signature."""

from base64 import b64decode
from collections.abc import Mapping, Sequence
from typing import Any

from django.template.loader import render_to_string
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from labvalid.documents.models import GivenSignature
from labvalid.documents.procedure import AnyProcedure
from labvalid.documents.snapshot import FILE_NAME, BaseSnapshot, as_written
from labvalid.documents.steps import Steps
from labvalid.signing.pades import Box, add_signature_fields
from labvalid.web.filters import moment
from labvalid.web.glyphs import FONTS_DIR, html_from_symbol_font
from labvalid.web.pdf import EmbeddedFile, render_pdf
from labvalid.web.qr import qr_code

STAMP_FONT = FONTS_DIR / "SourceSans3-Regular.ttf"

_POINTS_A_PIXEL = 0.75


def stamp_lines(signature: GivenSignature, step: Steps) -> list[str]:
    """What a signature's box shows."""
    return [
        signature.name,
        signature.position,
        _("Signed electronically: %(meaning)s") % {"meaning": step.meaning},
        (_("%(time)s, time-stamped") if signature.time_stamped else _("%(time)s, server time"))
        % {"time": moment(signature.signed_at)},
    ]


def as_html(
    procedure: AnyProcedure,
    snapshot: BaseSnapshot,
    signatures: Sequence[GivenSignature] = (),
    mark: str = "",
    *,
    for_pdf: bool = False,
) -> SafeString:
    """`mark` is "draft", or the status of a document that must not pass for one in force."""
    with as_written(snapshot):
        context = procedure.text_context(snapshot) | {
            "snapshot": snapshot,
            "text": procedure.text_template,
            "stamps": {each.step: stamp_lines(each, procedure.signed.STEPS(each.step)) for each in signatures},
            "qr_code": snapshot.status_url and qr_code(snapshot.status_url, _("QR code")),
            "mark": mark,
            "for_pdf": for_pdf,
        }
        html = render_to_string("documents/pdf.html" if for_pdf else "documents/text.html", context)
    return SafeString(html_from_symbol_font(html))


def preview_pdf(procedure: AnyProcedure, snapshot: BaseSnapshot) -> bytes:
    return render_pdf(as_html(procedure, snapshot, mark="draft", for_pdf=True), b64decode(snapshot.laboratory.logo))[0]


def pdf_for_signing(procedure: AnyProcedure, snapshot: BaseSnapshot, reports: Mapping[int, bytes]) -> bytes:
    """`reports` are the contents of the snapshot's attachments, by id."""
    at = snapshot.frozen_at
    with as_written(snapshot):
        files = [
            EmbeddedFile(name, reports[each.id], _("Attached file"), "Supplement", at)
            for name, each in snapshot.embedded_reports.items()
        ]
        data = snapshot.model_dump_json().encode()
        files.append(EmbeddedFile(FILE_NAME, data, _("The document's data and results"), "Data", at))
    pdf, pages = render_pdf(as_html(procedure, snapshot, for_pdf=True), b64decode(snapshot.laboratory.logo), files)
    return add_signature_fields(pdf, {field: _box(pages, field) for field in procedure.signed.STEPS.values})


def _box(pages: Sequence[Any], field: str) -> Box:
    anchor = f"signature-{field}"
    index, page = next((index, page) for index, page in enumerate(pages) if anchor in page.anchors)
    x1, y1, x2, y2 = page.anchors[anchor]
    left, bottom, right, top = (round(_POINTS_A_PIXEL * each) for each in (x1, page.height - y2, x2, page.height - y1))
    return Box(index, (left, bottom, right, top))
