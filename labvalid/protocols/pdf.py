"""A protocol's PDF, for programs."""

from collections.abc import Mapping

from labvalid.documents.rendering import pdf_for_signing, preview_pdf
from labvalid.protocols.procedure import PROTOCOL
from labvalid.protocols.snapshot import Snapshot


def render_preview(snapshot: Snapshot) -> bytes:
    return preview_pdf(PROTOCOL, snapshot)


def render_for_signing(snapshot: Snapshot, reports: Mapping[int, bytes]) -> bytes:
    return pdf_for_signing(PROTOCOL, snapshot, reports)
