"""A method as frozen data. It goes into signed snapshots: add fields with defaults, and never rename one."""

from collections.abc import Sequence

from labvalid.methods.catalogue import CHARACTERISTICS, FURTHER_STUDIES
from labvalid.methods.models import Method, Scatter, Source, proposed_scatter
from labvalid.metrology.limits import PERCENT
from labvalid.metrology.numbers import canonical
from labvalid.web.records import Record


class SourcedRecord(Record):
    source: str
    document: str

    def get_source_display(self) -> str:
        """Named as on the model, so that one template shows both."""
        return str(Source(self.source).label)


class RequirementRecord(SourcedRecord):
    characteristic: str
    limit: str
    relative: bool
    level: str

    @property
    def key(self) -> str:
        """Gives its name among a study's limits, such as `s_r_percent`."""
        return self.characteristic + (PERCENT if self.relative else "")

    def get_characteristic_display(self) -> str:
        return str(CHARACTERISTICS[self.characteristic].name)


class FactorRecord(SourcedRecord):
    name: str


class RequiredStudyRecord(SourcedRecord):
    kind: str

    def get_kind_display(self) -> str:
        return str(FURTHER_STUDIES[self.kind])


class MethodRecord(Record):
    designation: str
    name: str
    edition: str
    measurand: str
    unit: str
    resolution: str
    range_low: str
    range_high: str
    determinations: int
    intended_use: str
    procedure: str
    requirements: tuple[RequirementRecord, ...]
    factors: tuple[FactorRecord, ...]
    required_studies: tuple[RequiredStudyRecord, ...] = ()
    scatter: str = ""
    """A value of `Scatter`; empty in protocols signed before methods had one."""

    @property
    def scatter_text(self) -> str:
        """Is named as on the model, so that one template shows both."""
        return str(Scatter(self.scatter).label) if self.scatter else ""

    def requirements_at(self, level: str, *characteristics: str) -> list[RequirementRecord]:
        """Gives the limits that hold at a level: its own replace the general ones on the same characteristic."""
        wanted = [each for each in self.requirements if each.characteristic in characteristics]
        specific = {each.characteristic for each in wanted if each.level == level}
        return [each for each in wanted if each.level == (level if each.characteristic in specific else "")]

    def limits(self, level: str, *characteristics: str) -> dict[str, str]:
        """Gives the same limits as a study takes them."""
        return {each.key: canonical(each.limit) for each in self.requirements_at(level, *characteristics)}


def method_record(method: Method) -> MethodRecord:
    return record_with_limits(
        method, factors=list(method.factors.all()), required_studies=list(method.required_studies.all())
    )


def record_with_limits(method: Method, **related: Sequence[object]) -> MethodRecord:
    requirements = list(method.requirements.all())
    resolved = {"requirements": requirements, "scatter": method.scatter or proposed_scatter(method.unit, requirements)}
    return MethodRecord.model_validate(vars(method) | related | resolved).in_unicode()
