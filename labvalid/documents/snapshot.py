"""What every document freezes at its first signature. Once signed, it is shown from its snapshot alone.

Every later release must read these records: add fields with defaults, and never rename or remove one.
"""

from base64 import b64encode
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from hashlib import sha256
from typing import Any, ClassVar

from django.urls import reverse
from django.utils import timezone, translation

from labvalid import SOFTWARE
from labvalid.accounts.models import Laboratory, Person
from labvalid.audit.models import Head
from labvalid.documents.models import ONCE_APPROVED, Draft
from labvalid.metrology import CALCULATIONS_VERSION
from labvalid.web.records import Record
from labvalid.web.text import Text

FORMAT = 2
FIRST_RULES, RULES_VERSION = 1, 2
"""Of the rules by which *fit* and *conforms* are earned. Version 1 is that of releases up to 0.3.0."""
FILE_NAME = "snapshot.json"


class LaboratoryRecord(Record):
    organisation: str
    subordination: str
    name: str
    accreditation: str
    city: str
    time_zone: str
    logo: str
    """A PNG in Base64."""


class PersonRecord(Record):
    name: str
    position: str

    @classmethod
    def of(cls, person: Person, language: str) -> "PersonRecord":
        return cls(name=person.wording("name", language), position=person.wording("position", language))


class ReplacedRecord(Record):
    revision: int
    sha256: str
    reason: str


class ChainHead(Record):
    number: int
    hash: str


class BaseSnapshot(Record):
    IDENTIFICATION: ClassVar[Text]
    """Such as "Protocol No. %(number)s, revision %(revision)s"."""

    format: int
    software: str
    calculations: int
    rules: int = FIRST_RULES
    number: str
    revision: int
    language: str
    frozen_at: datetime
    laboratory: LaboratoryRecord
    responsible: PersonRecord
    conclusion: str
    """Empty only in the preview of a draft that has none yet."""
    remarks: str
    replaces: ReplacedRecord | None = None
    status_url: str = ""
    history: ChainHead | None = None
    """The audit trail's last entry when it was frozen: that fixes the whole trail up to there."""

    @property
    def fingerprint(self) -> str:
        """Tells whether a draft is still what its signer saw."""
        return sha256(self.model_dump_json(exclude={"frozen_at", "status_url", "history"}).encode()).hexdigest()

    @property
    def identification(self) -> str:
        return self.IDENTIFICATION % {"number": self.number, "revision": self.revision}

    @property
    def title(self) -> str:
        """What it is about."""
        raise NotImplementedError

    @property
    def keywords(self) -> list[str]:
        """What else a search finds it by."""
        return []

    @property
    def conclusion_name(self) -> str:
        raise NotImplementedError

    @property
    def embedded_reports(self) -> Mapping[str, Any]:
        """The records of the files that its PDF holds, by their names there."""
        return {}


def heading_of(draft: Draft, token: str) -> dict[str, Any]:
    """The fields of `BaseSnapshot` that every draft gives alike. `token` is empty for a preview."""
    laboratory = Laboratory.objects.get()
    return {
        "format": FORMAT,
        "software": SOFTWARE,
        "calculations": CALCULATIONS_VERSION,
        "rules": RULES_VERSION,
        "number": draft.number,
        "revision": draft.revision,
        "language": draft.language,
        "frozen_at": timezone.now().replace(microsecond=0),
        "laboratory": LaboratoryRecord(
            **{field: laboratory.wording(field, draft.language) for field in Laboratory.WORDING},
            time_zone=laboratory.time_zone,
            logo=b64encode(laboratory.logo).decode(),
        ),
        "responsible": PersonRecord.of(draft.responsible, draft.language),
        "replaces": _replaced(draft),
        "status_url": laboratory.link(reverse("public_status", args=[token])) if token else "",
        "history": ChainHead.model_validate(Head.objects.get()),
    }


def _replaced(draft: Draft) -> ReplacedRecord | None:
    if draft.replaces is None:
        return None
    old = draft.replaces.documents.get(status__in=ONCE_APPROVED)
    return ReplacedRecord(revision=old.revision, sha256=old.sha256, reason=draft.revision_reason)


@contextmanager
def as_written(snapshot: BaseSnapshot) -> Iterator[None]:
    """In the document's language and its laboratory's zone, whatever the reader's."""
    with translation.override(snapshot.language), timezone.override(snapshot.laboratory.time_zone):
        yield
