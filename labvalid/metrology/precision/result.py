from typing import Literal

from labvalid.metrology.limits import Limited, PercentBase
from labvalid.metrology.outliers import Lines, OutlierTest
from labvalid.metrology.precision.level_dependence import Relation
from labvalid.metrology.schema import Output, Result, Verdict, Versioned

GroupStatus = Literal["used", "straggler", "outlier_kept", "removed", "excluded", "single_result"]


class GroupResult(Output):
    label: str
    n: int
    mean: float
    s: float | None
    status: GroupStatus

    @property
    def counts(self) -> bool:
        return self.status in ("used", "straggler", "outlier_kept")


class Interval(Output):
    """A 95 % confidence interval."""

    low: float
    high: float
    dof: float


class Robust(Output):
    """The robust estimates of one level, and the groups whose figures they clipped."""

    s_means: float
    """s*, by Algorithm A."""
    s_within: float | None
    """w*, by Algorithm S."""
    clipped_means: tuple[str, ...]
    clipped_deviations: tuple[str, ...]


class LevelResult(Limited):
    level: str | None
    groups: tuple[GroupResult, ...]
    groups_used: int
    removed: tuple[str, ...]
    cochran: tuple[OutlierTest, ...]
    grubbs_low: OutlierTest | None = None
    grubbs_high: OutlierTest | None = None
    grubbs_retest: OutlierTest | None = None
    """The other end, tested once more after an outlier was removed."""
    grubbs_double_low: OutlierTest | None = None
    grubbs_double_high: OutlierTest | None = None
    mandel_h: dict[str, float | None]
    mandel_k: dict[str, float | None]
    mandel_h_lines: Lines | None
    mandel_k_lines: Lines | None
    mean: float | None
    s_r: float | None
    r: float | None
    s_L: float | None
    s_I: float | None
    s_R: float | None
    R: float | None
    u_c: float | None
    U: float | None
    s_r_interval: Interval | None
    s_I_interval: Interval | None
    s_R_interval: Interval | None
    resolution_floor: bool
    robust: Robust | None = None
    verdict: Verdict

    def dof_of(self, name: str) -> float | None:
        """Returns the degrees of freedom of `s_r`, `s_I` or `s_R`, or `None` where it is not an estimate.

        A robust estimate has none by theory. It is given few rather than infinitely many: half those of the plain
        S_r, or for a total, half those of the groups' means.
        """
        if self.robust and not self.resolution_floor:
            within = sum(group.n - 1 for group in self.groups if group.counts)
            return (within if name == "s_r" else self.groups_used - 1) / 2
        interval: Interval | None = getattr(self, f"{name}_interval")
        return interval.dof if interval else None

    @property
    def percent_base(self) -> PercentBase | None:
        return None if self.mean is None else ("mean", self.mean)


class PrecisionResult(Result, Versioned):
    kind: Literal["precision"]
    design: Literal["within", "interlaboratory"]
    determinations: int
    q: float
    """Qₙ, the factor from S_r to r. A single determination has no range, so its r is for two results."""
    reproducibility: Literal["iso", "conservative"]
    levels: tuple[LevelResult, ...]
    relations: dict[str, tuple[Relation, ...]] = {}
    """How `s_r`, and `s_R` or `s_I`, depend on the level."""
