"""A method as frozen data. It goes into signed snapshots: add fields with defaults, and never rename one."""

from collections.abc import Sequence

from labvalid.methods.catalogue import CHARACTERISTICS, FURTHER_STUDIES, sign_of
from labvalid.methods.models import Method, Scatter, Source, proposed_scatter
from labvalid.metrology.limits import PERCENT
from labvalid.metrology.numbers import canonical
from labvalid.web.records import Record


class SourcedRecord(Record):
    """The origin of a requirement: the type of its source, and the document and clause."""

    source: str
    document: str

    def get_source_display(self) -> str:
        """Returns the source's label. It is named as on the model, so that one template shows both."""
        return str(Source(self.source).label)


class RequirementRecord(SourcedRecord):
    """A limit on a characteristic of a method, such as its repeatability standard deviation.

    The limit is in per cent if `relative` is true, and otherwise in the method's unit. With an empty `level` it holds
    at every level that has no limit of its own on that characteristic.
    """

    characteristic: str
    limit: str
    relative: bool
    level: str

    @property
    def key(self) -> str:
        """The limit's name among a study's limits, such as `s_r_percent`."""
        return self.characteristic + (PERCENT if self.relative else "")

    @property
    def sign(self) -> str:
        return sign_of(self.characteristic)

    @property
    def is_ratio(self) -> bool:
        return CHARACTERISTICS[self.characteristic].is_ratio

    def get_characteristic_display(self) -> str:
        return str(CHARACTERISTICS[self.characteristic].name)


class FactorRecord(SourcedRecord):
    """A factor, such as the operator, whose effect every validation of the method must study."""

    name: str


class RequiredStudyRecord(SourcedRecord):
    """A further kind of study, such as trueness, that every validation of the method must pass."""

    kind: str

    def get_kind_display(self) -> str:
        return str(FURTHER_STUDIES[self.kind])


class MethodRecord(Record):
    """One version of a test method, with its requirements. Measured quantities are text, as typed."""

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
        """The scatter's label, if there is one. It is named as on the model, so that one template shows both."""
        return str(Scatter(self.scatter).label) if self.scatter else ""

    def requirements_at(self, level: str, *characteristics: str) -> list[RequirementRecord]:
        """Returns the limits on the characteristics that hold at a level.

        The level's own limits replace the general ones on the same characteristic.
        """
        wanted = [each for each in self.requirements if each.characteristic in characteristics]
        specific = {each.characteristic for each in wanted if each.level == level}
        return [each for each in wanted if each.level == (level if each.characteristic in specific else "")]

    def limits(self, level: str, *characteristics: str) -> dict[str, str]:
        """Returns the limits of `requirements_at` as a study for `metrology` takes them, such as `{"s_r": "0.5"}`."""
        return {each.key: canonical(each.limit) for each in self.requirements_at(level, *characteristics)}


def method_record(method: Method) -> MethodRecord:
    """Returns a stored method as a record, with its limits, factors and required studies."""
    return record_with_limits(
        method, factors=list(method.factors.all()), required_studies=list(method.required_studies.all())
    )


def record_with_limits(method: Method, **related: Sequence[object]) -> MethodRecord:
    """Returns a stored method as a record with its limits, and only those other parts that `related` supplies.

    `related` must hold `factors`. Where no scatter was chosen, the record has the one that the limits propose.
    """
    requirements = list(method.requirements.all())
    resolved = {"requirements": requirements, "scatter": method.scatter or proposed_scatter(method.unit, requirements)}
    return MethodRecord.model_validate(vars(method) | related | resolved).in_unicode()
