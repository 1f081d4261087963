"""Everything a protocol says, frozen at the first signature."""

from typing import ClassVar

from django.utils.translation import gettext_lazy as _

from labvalid.documents.snapshot import FILE_NAME, FORMAT, BaseSnapshot, heading_of
from labvalid.protocols.models import Protocol
from labvalid.validations.conclusion import conclusion_stands, dossier_for_protocol
from labvalid.validations.models import Conclusion, Validation
from labvalid.validations.records import AttachmentRecord, Dossier
from labvalid.web.text import Text

__all__ = ["FILE_NAME", "FORMAT", "Snapshot", "stored_snapshot", "take_snapshot"]


class Snapshot(BaseSnapshot):
    IDENTIFICATION: ClassVar[Text] = _("Protocol No. %(number)s, revision %(revision)s")

    dossier: Dossier

    @property
    def title(self) -> str:
        return f"{self.dossier.method.designation} {self.dossier.method.name}"

    @property
    def keywords(self) -> list[str]:
        return [self.dossier.method.measurand]

    @property
    def conclusion_name(self) -> str:
        name = str(dict(Conclusion.choices).get(self.conclusion, ""))
        if self.conclusion == Conclusion.FIT and self.dossier.reservations:
            return str(_("%(conclusion)s, with reservations") % {"conclusion": name})
        return name

    @property
    def embedded_reports(self) -> dict[str, AttachmentRecord]:
        """Numbered, so that two of one name, or one named like the snapshot, stay apart."""
        files = enumerate(self.dossier.embedded_files, 1)
        return {f"{number:03d}-{each.file_name or each.name}": each for number, each in files}


def take_snapshot(validation: Validation, token: str = "") -> Snapshot:
    """`token` is that of the protocol about to be signed; a preview has none."""
    dossier = dossier_for_protocol(validation)
    concluded = conclusion_stands(validation, dossier)
    return Snapshot(
        **heading_of(validation, token),
        conclusion=validation.conclusion if concluded else "",
        remarks=validation.remarks if concluded else "",
        dossier=dossier,
    )


def stored_snapshot(protocol: Protocol) -> Snapshot:
    return Snapshot.model_validate_json(protocol.stored("snapshot"))
