"""Visible PAdES signatures: all fields are added first, and each signature is one incremental update."""

import io
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import padding
from pyhanko.pdf_utils import layout
from pyhanko.pdf_utils.font.opentype import GlyphAccumulator, GlyphAccumulatorFactory
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.pdf_utils.text import TextBoxStyle
from pyhanko.sign import fields, signers
from pyhanko.sign.signers.pdf_signer import PdfSigningSession
from pyhanko.stamp import TextStampStyle
from pyhanko_certvalidator.registry import SimpleCertificateStore

from labvalid.signing.certificates import Identity, to_asn1
from labvalid.signing.timestamps import CheckedTimeStamper

_FONT_SIZE = 9
_CHARACTERS_A_LINE = 54


class CertificateNotValid(Exception):
    """At the time of signing. pyHanko would sign all the same."""


@dataclass(frozen=True)
class Box:
    page: int
    corners: tuple[int, int, int, int]
    """Left, bottom, right and top, in points."""


@dataclass(frozen=True)
class Signing:
    """Who signs where, when and with what meaning, and what the box then shows."""

    field: str
    name: str
    meaning: str
    at: datetime
    lines: Sequence[str]
    font: Path
    certify: bool = False
    """The first signature does: it allows the later ones and no other change."""
    timestamp_url: str = ""
    """An RFC 3161 service. If it fails, `sign` raises `TimestampFailed`."""


def add_signature_fields(pdf: bytes, boxes: Mapping[str, Box]) -> bytes:
    writer = IncrementalPdfFileWriter(io.BytesIO(pdf))
    for name, box in boxes.items():
        fields.append_signature_field(writer, fields.SigFieldSpec(name, on_page=box.page, box=box.corners))
    output = io.BytesIO()
    writer.write(output)
    return output.getvalue()


def sign(pdf: bytes, signing: Signing, identity: Identity) -> bytes:
    if not identity.certificate.not_valid_before_utc <= signing.at <= identity.certificate.not_valid_after_utc:
        raise CertificateNotValid
    metadata = signers.PdfSignatureMetadata(
        field_name=signing.field,
        name=signing.name,
        reason=signing.meaning,
        md_algorithm="sha256",
        subfilter=fields.SigSeedSubFilter.PADES,
        certify=signing.certify,
        docmdp_permissions=fields.MDPPerm.FILL_FORMS,
    )
    timestamper = CheckedTimeStamper(signing.timestamp_url, signing.at) if signing.timestamp_url else None
    signer = _SignerAt(metadata, _KeySigner(identity), timestamper=timestamper, stamp_style=_stamp_style(signing.font))
    signer.at = signing.at
    text = "\n".join(part for line in signing.lines for part in textwrap.wrap(line, _CHARACTERS_A_LINE))
    output = io.BytesIO()
    signer.sign_pdf(
        IncrementalPdfFileWriter(io.BytesIO(pdf)),
        existing_fields_only=True,
        appearance_text_params={"text": text},
        output=output,
    )
    return output.getvalue()


class _KeySigner(signers.Signer):
    """Signs with a key that is already loaded; pyHanko's own signer loads and checks it for every use."""

    def __init__(self, identity: Identity) -> None:
        store = SimpleCertificateStore.from_certs([to_asn1(issuer) for issuer in identity.chain])
        super().__init__(signing_cert=to_asn1(identity.certificate), cert_registry=store)
        self._key = identity.key

    async def async_sign_raw(self, data: bytes, digest_algorithm: str, dry_run: bool = False) -> bytes:
        return self._key.sign(data, padding.PKCS1v15(), hashes.SHA256())


class _SignerAt(signers.PdfSigner):
    """Records in the signature the very time that its box and the database show."""

    at: datetime

    def init_signing_session(self, *args: Any, **kwargs: Any) -> PdfSigningSession:
        session = super().init_signing_session(*args, **kwargs)
        session.system_time = self.at
        return session


class _StampFont(GlyphAccumulatorFactory):
    """Without the layout tables: pyHanko never embeds them, but subsetting would take half a second to read them."""

    def create_font_engine(self, *args: Any, **kwargs: Any) -> GlyphAccumulator:
        engine = super().create_font_engine(*args, **kwargs)
        for table in ("GDEF", "GPOS", "GSUB"):
            del engine.tt[table]
        return engine


def _stamp_style(font: Path) -> TextStampStyle:
    left, middle = layout.AxisAlignment.ALIGN_MIN, layout.AxisAlignment.ALIGN_MID
    return TextStampStyle(
        stamp_text="%(text)s",
        border_width=0,
        text_box_style=TextBoxStyle(
            font=_StampFont(str(font), font_size=_FONT_SIZE),
            font_size=_FONT_SIZE,
            leading=_FONT_SIZE + 3,
            box_layout_rule=layout.SimpleBoxLayoutRule(left, middle, layout.Margins(bottom=4, right=2)),
        ),
        inner_content_layout=layout.SimpleBoxLayoutRule(left, middle, layout.Margins(6, 4, 2, 2)),
    )
