"""The consistency and outlier statistics of ISO 5725-2 7.3. Deciding what to remove is `screening`'s job."""

from collections import Counter
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Literal

from labvalid.metrology import critical
from labvalid.metrology.sample import Sample, root
from labvalid.metrology.schema import Output

Groups = Mapping[str, Sample]
End = Literal["low", "high"]
Outcome = Literal["clear", "straggler", "outlier"]


class VarianceRatio(Output):
    """One group's variance over the others' pooled one. It is `None` where the others have no spread."""

    F: float | None
    F_critical: float


class OutlierTest(Output):
    labels: tuple[str, ...]
    """The group, or the pair, under suspicion."""
    groups: int
    statistic: float
    critical_5: float
    critical_1: float
    outcome: Outcome
    small_group: VarianceRatio | None = None
    """The second test that Cochran's suspect gets, if it is beyond 1 % and has fewer results than most."""


VarianceTest = Callable[[Groups], OutlierTest | None]


class Lines(Output):
    critical_5: float
    critical_1: float


def cochran(groups: Groups) -> OutlierTest | None:
    """7.3.3, with a second test for a small group, whose variance scatters more than the critical values allow for."""
    test = cochran_as_if_equal(groups)
    if test is None or test.outcome != "outlier" or groups[test.labels[0]].n >= commonest_size(groups):
        return test
    suspect = groups[test.labels[0]]
    others = [group for label, group in groups.items() if label not in test.labels]
    dof = sum(group.n - 1 for group in others)
    pooled = sum((group.squares for group in others), Fraction(0)) / dof
    ratio = VarianceRatio(
        F=float(suspect.variance / pooled) if pooled else None,
        F_critical=critical.fisher_f(1 - 0.01 / len(groups), suspect.n - 1, dof),
    )
    confirmed = ratio.F is None or ratio.F_critical < ratio.F
    return test.model_copy(update={"small_group": ratio, "outcome": "outlier" if confirmed else "straggler"})


def cochran_as_if_equal(groups: Groups) -> OutlierTest | None:
    """7.3.3: the largest variance as a share of their sum, every group being taken to have the commonest size."""
    p, total = len(groups), _sum_of_variances(groups)
    if p < 2 or not total:
        return None
    suspect = max(groups, key=lambda label: groups[label].variance)
    n = commonest_size(groups)
    statistic = float(groups[suspect].variance / total)
    return _judged([suspect], p, statistic, critical.cochran(0.05, p, n), critical.cochran(0.01, p, n))


def grubbs_single(groups: Groups, end: End) -> OutlierTest | None:
    """7.3.4.1: how many standard deviations the extreme mean lies from the mean of all."""
    p = len(groups)
    if p < 3 or not (means := sample_of_means(groups)).squares:
        return None
    suspect = _from_end(groups, end)[0]
    statistic = abs(means.standardized(groups[suspect].mean))
    return _judged([suspect], p, statistic, critical.grubbs(0.05, p), critical.grubbs(0.01, p))


def grubbs_double(groups: Groups, end: End) -> OutlierTest | None:
    """7.3.4.2: the share of the sum of squares left without the two extreme means. Small is significant."""
    p = len(groups)
    if p < 4 or not (means := sample_of_means(groups)).squares:
        return None
    labels = _from_end(groups, end)
    rest = Sample.of([groups[label].mean for label in labels[2:]])
    lines = critical.grubbs_double(0.05, p), critical.grubbs_double(0.01, p)
    return _judged(labels[:2], p, float(rest.squares / means.squares), *lines, direction=-1)


def mandel_h(groups: Groups) -> dict[str, float | None]:
    """7.3.1.2: consistency between groups."""
    if len(groups) < 2 or not (means := sample_of_means(groups)).squares:
        return dict.fromkeys(groups)
    return {label: means.standardized(group.mean) for label, group in groups.items()}


def mandel_k(groups: Groups) -> dict[str, float | None]:
    """7.3.1.3: consistency within groups."""
    if not (total := _sum_of_variances(groups)):
        return dict.fromkeys(groups)
    return {label: root(group.variance * len(groups) / total) for label, group in groups.items()}


def mandel_h_lines(groups: Groups) -> Lines | None:
    if (p := len(groups)) < 3:
        return None
    return Lines(critical_5=critical.mandel_h(0.05, p), critical_1=critical.mandel_h(0.01, p))


def mandel_k_lines(groups: Groups) -> Lines | None:
    if (p := len(groups)) < 2 or (n := commonest_size(groups)) < 2:
        return None
    return Lines(critical_5=critical.mandel_k(0.05, p, n), critical_1=critical.mandel_k(0.01, p, n))


def sample_of_means(groups: Groups) -> Sample:
    return Sample.of([group.mean for group in groups.values()])


def _sum_of_variances(groups: Groups) -> Fraction:
    return sum((group.variance for group in groups.values() if group.n > 1), Fraction(0))


def commonest_size(groups: Groups) -> int:
    """Returns the size that most groups have, or the smallest of those that tie."""
    sizes = Counter(group.n for group in groups.values())
    return min(sizes, key=lambda size: (-sizes[size], size))


def _from_end(groups: Groups, end: End) -> list[str]:
    return sorted(groups, key=lambda label: groups[label].mean, reverse=end == "high")


def _judged(
    labels: list[str], p: int, statistic: float, critical_5: float, critical_1: float, direction: int = 1
) -> OutlierTest:
    outcome: Outcome = "clear"
    if direction * statistic > direction * critical_1:
        outcome = "outlier"
    elif direction * statistic > direction * critical_5:
        outcome = "straggler"
    return OutlierTest(
        labels=tuple(labels),
        groups=p,
        statistic=statistic,
        critical_5=critical_5,
        critical_1=critical_1,
        outcome=outcome,
    )
