"""The protocol's PDF beside bare WeasyPrint, and a signature beside bare pyHanko."""

import io
from base64 import b64decode
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import padding
from django.urls import reverse
from pyhanko.pdf_utils.font.opentype import GlyphAccumulatorFactory
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.pdf_utils.text import TextBoxStyle
from pyhanko.sign import fields, signers
from pyhanko.stamp import TextStampStyle
from pyhanko_certvalidator.registry import SimpleCertificateStore
from weasyprint import HTML
from weasyprint.text.fonts import FontConfiguration

from benchmarks.measuring import Line, compared, megabytes, side_by_side
from benchmarks.server import Visitor, serving, session_of
from benchmarks.usual import new_laboratory, usual_validation
from labvalid.accounts.models import Role
from labvalid.accounts.services import identity_unlock
from labvalid.demo.laboratory import Staff
from labvalid.documents.rendering import STAMP_FONT, as_html, stamp_lines
from labvalid.protocols.models import Protocol, Status, Step
from labvalid.protocols.pdf import render_for_signing
from labvalid.protocols.procedure import PROTOCOL
from labvalid.protocols.services import protocol_begin, protocol_sign
from labvalid.protocols.snapshot import take_snapshot
from labvalid.signing.certificates import Identity, to_asn1
from labvalid.signing.pades import _StampFont
from labvalid.validations.models import Validation
from labvalid.web.pdf import STATIC_DIR

_MOST_MEMORY = 300e6


def protocol_pdf(validation: Validation) -> bytes:
    """From the rows in the database to the file that is ready for its first signature."""
    reports = {each.pk: bytes(each.content) for each in validation.attachments.all()}
    return render_for_signing(take_snapshot(validation), reports)


def pdf() -> Iterator[Line]:
    staff = new_laboratory()
    validation = usual_validation(staff)
    snapshot = take_snapshot(validation)
    html = as_html(PROTOCOL, snapshot, for_pdf=True)
    with TemporaryDirectory() as folder:
        Path(folder, "static").symlink_to(STATIC_DIR)
        Path(folder, "logo.png").write_bytes(b64decode(snapshot.laboratory.logo))

        def bare() -> None:
            HTML(string=html, base_url=f"{folder}/").write_pdf(font_config=FontConfiguration(), pdf_variant="pdf/a-3u")

        ours, theirs = side_by_side(lambda: protocol_pdf(validation), bare, rounds=6)
    yield compared("The usual protocol's PDF", ours, "bare WeasyPrint", theirs, 1.2)

    with serving() as server:
        visitor = Visitor(server.port, session_of(staff.people[Role.ANALYST]))
        for _round in range(10):
            visitor.ask(reverse("preview_pdf", args=[validation.pk]))
        peak = server.peak_memory()
    target = f"< {megabytes(_MOST_MEMORY)}"
    yield Line("The server's peak memory over ten of them", megabytes(peak), target=target, met=peak < _MOST_MEMORY)


class _LoadedKey(signers.Signer):
    """pyHanko's own signer would check the key twice for each signature, which would flatter the ratio."""

    def __init__(self, identity: Identity) -> None:
        issuers = SimpleCertificateStore.from_certs(map(to_asn1, identity.chain))
        super().__init__(signing_cert=to_asn1(identity.certificate), cert_registry=issuers)
        self._key = identity.key

    async def async_sign_raw(self, data: bytes, digest_algorithm: str, dry_run: bool = False) -> bytes:
        return self._key.sign(data, padding.PKCS1v15(), hashes.SHA256())


@dataclass
class _Turn:
    """The next signature on a protocol. The first is left out, as it includes the PDF."""

    staff: Staff
    protocol: Protocol | None = None

    def prepare(self) -> None:
        if self.protocol is None or self.protocol.status != Status.SIGNING:
            draft = usual_validation(self.staff)
            fingerprint = take_snapshot(draft).fingerprint
            self.protocol = protocol_begin(draft.responsible, draft, self.staff.password, fingerprint)
        self._step, self._pdf = Step(self.protocol.next_step), bytes(self.protocol.file.pdf)
        self._person = self.staff.people[self._step.role]
        self._signer = _LoadedKey(identity_unlock(self._person, self.staff.password))
        self._stamp = "\n".join(stamp_lines(self.protocol.signatures.get(step=Step.RESPONSIBLE), Step.RESPONSIBLE))

    def ours(self) -> None:
        assert self.protocol
        self.protocol = protocol_sign(self._person, self.protocol, self.staff.password, self.protocol.sha256)

    def bare(self, font: type[GlyphAccumulatorFactory] = GlyphAccumulatorFactory) -> None:
        assert self._person.check_password(self.staff.password)
        metadata = signers.PdfSignatureMetadata(
            self._step.value, md_algorithm="sha256", subfilter=fields.SigSeedSubFilter.PADES
        )
        style = TextStampStyle(stamp_text=self._stamp, text_box_style=TextBoxStyle(font=font(str(STAMP_FONT))))
        writer = IncrementalPdfFileWriter(io.BytesIO(self._pdf))
        signers.PdfSigner(metadata, self._signer, stamp_style=style).sign_pdf(writer, existing_fields_only=True)


def signature() -> Iterator[Line]:
    turn = _Turn(new_laboratory())
    ours, bare, tuned = side_by_side(turn.ours, turn.bare, lambda: turn.bare(_StampFont), rounds=8, before=turn.prepare)
    yield compared("One signature", ours, "bare pyHanko and the password hash", bare, 1.3)
    # What LabValid saves on the font would otherwise hide what it adds.
    yield compared("One signature", ours, "the same with LabValid's trimmed stamp font", tuned, None)
