"""A validation as plain, frozen data. Pages show a draft's dossier, made afresh; a protocol keeps one for good.

These records go into signed snapshots, which every later release must read: add fields with defaults, and never rename
or remove one.
"""

from typing import Literal

from django.utils.translation import gettext as _

from labvalid.documents.snapshot import FIRST_RULES
from labvalid.instruments.records import InstrumentRecord
from labvalid.methods.records import MethodRecord
from labvalid.metrology.rounding import Rounding
from labvalid.studies.records import StudyRecord
from labvalid.validations.late.records import LateChangeRecord
from labvalid.web.records import Record


class AttachmentRecord(Record):
    """An attached file, described by its name, size and hash, without its content."""

    id: int
    name: str
    size: int
    sha256: str
    file_name: str = ""
    """The file's name inside the PDF, cut to fit a file system.

    It is empty in protocols that embed the file under its whole name.
    """


class SourceRecord(AttachmentRecord):
    """A file that the protocol names by its hash, and that is not a measurement report."""

    embedded: bool = False


Topic = Literal["repeatability", "reproducibility", "robustness", "uncertainty", "further"]
Status = Literal["pass", "fail", "missing", "optional"]
STATUS_OF: dict[str, Status] = {"pass": "pass", "fail": "fail", "not_evaluated": "missing"}


class Finding(Record):
    """One line of the checklist: something that passed, failed, is missing or is optional."""

    topic: Topic
    status: Status
    text: str
    subject: str = ""
    """The level or the factor that the finding is about, or the title of a further study."""
    study: int | None = None
    needs_limit: str = ""
    """The characteristic whose limit is missing, if that is what the finding lacks."""
    starts: tuple[str, str] | None = None
    """The kind and the subject of the further study that is missing, if that is what the finding lacks."""
    limits: tuple[str, ...] = ()
    """The characteristics whose limits the finding is about."""
    rule: str = ""
    """The code of the rule across studies, if the finding is that rule's obstacle."""
    levels: tuple[str, ...] = ()
    """The levels at which `rule` is broken."""
    advice: str = ""

    @property
    def advised(self) -> str:
        """The finding's text followed by what to do about it, for the pages of a draft."""
        return f"{self.text} {self.advice}".rstrip()


class Reservation(Record):
    """A weakness that does not forbid *fit*, but stands beside it with the responsible person's reason."""

    rule: str
    text: str
    reason: str = ""
    about_uncertainty: bool = False
    """Whether the weakness makes U less reliable, so that statements of conformity repeat it."""


class LevelSources(Record):
    """The studies from which one row of Annex 5 takes its figures."""

    level: str
    repeatability: int | None
    reproducibility: int | None
    uncertainty: int | None


class Dossier(Record):
    """A whole validation as a record: its method, studies and files, with their results and findings."""

    method: MethodRecord
    studies: tuple[StudyRecord, ...]
    attachments: tuple[AttachmentRecord, ...]
    levels: tuple[LevelSources, ...]
    findings: tuple[Finding, ...]
    instruments: tuple[InstrumentRecord, ...] | None = None
    """The registered instruments that the studies name; `None` where the laboratory keeps no register."""
    rounding: Rounding = "default"
    reservations: tuple[Reservation, ...] = ()
    sources: tuple[SourceRecord, ...] = ()
    """The source files. In protocols signed before files had roles, they are among the `attachments`."""
    copied_from: tuple[str, ...] = ()
    """The numbers of the validations that the results were copied from."""
    rules: int = FIRST_RULES
    """The version of the rules by which the validation was judged."""
    test_object: str = ""
    found_unfit: tuple[str, ...] = ()
    """The numbers of other protocols in force that found this version of the method unfit."""
    late_changes: tuple[LateChangeRecord, ...] = ()

    def study(self, pk: int | None) -> StudyRecord | None:
        return next((study for study in self.studies if study.id == pk), None)

    def of_kind(self, kind: str) -> list[StudyRecord]:
        return [study for study in self.studies if study.kind == kind]

    def decides(self, study: StudyRecord) -> bool:
        """Tells whether a study counts towards the conclusion, rather than being given for information."""
        return any(finding.study == study.id and finding.status != "optional" for finding in self.findings)

    @property
    def has_first_rules(self) -> bool:
        """Whether the dossier was signed before there were rules across studies, and is to be shown as it was then."""
        return self.rules == FIRST_RULES

    @property
    def obstacles(self) -> list[Finding]:
        """The findings that forbid *fit*: those that failed or are missing."""
        return [finding for finding in self.findings if finding.status in ("fail", "missing")]

    @property
    def embedded_files(self) -> tuple[AttachmentRecord, ...]:
        """The files that go inside the PDF."""
        return (*self.attachments, *(each for each in self.sources if each.embedded))

    @property
    def bad_cells(self) -> int:
        """The number of cells that cannot be read, in all studies."""
        return sum(study.bad_cells for study in self.studies)


def topic_name(topic: str) -> str:
    return {
        "repeatability": _("Repeatability"),
        "reproducibility": _("Reproducibility"),
        "robustness": _("Robustness"),
        "uncertainty": _("Uncertainty"),
        "further": _("Further studies"),
    }[topic]


def finding_name(finding: Finding) -> str:
    """Returns the name of what a finding is about, such as "Robustness (Operator)"."""
    if finding.topic == "further" and finding.subject:
        return finding.subject  # It begins with the study's title.
    return topic_name(finding.topic) + (f" ({finding.subject})" if finding.subject else "")
