"""Removing outlying groups (order 6.1.1 and 6.2; ISO 5725-2 7.3.2)."""

from labvalid.metrology import outliers
from labvalid.metrology.outliers import End, Groups, OutlierTest, VarianceTest

FEWEST_GROUPS = 3


class Screening:
    """Runs the tests on one level, and keeps the record of what they found and removed."""

    def __init__(self, groups: Groups, *, may_remove: bool) -> None:
        self.remaining = dict(groups)
        self.removed: list[str] = []
        self.kept_outliers: list[str] = []
        self.cochran: list[OutlierTest] = []
        self.grubbs: dict[str, OutlierTest | None] = {}
        self._may_remove = may_remove

    def screen_variances(self, cochran: VarianceTest = outliers.cochran) -> None:
        while test := cochran(self.remaining):
            self.cochran.append(test)
            if not self._remove_if_outlier(test):
                return

    def screen_means(self) -> None:
        low = self.grubbs["low"] = outliers.grubbs_single(self.remaining, "low")
        high = self.grubbs["high"] = outliers.grubbs_single(self.remaining, "high")
        if low is None or high is None:
            return
        worse = high if high.statistic >= low.statistic else low
        if worse.outcome != "outlier":
            self._screen_pairs()
        elif self._remove_if_outlier(worse):
            self._retest("low" if worse is high else "high")
        else:
            self._remove_if_outlier(low if worse is high else high)

    def _retest(self, end: End) -> None:
        if test := outliers.grubbs_single(self.remaining, end):
            self.grubbs["retest"] = test
            self._remove_if_outlier(test)

    def _screen_pairs(self) -> None:
        low = self.grubbs["double_low"] = outliers.grubbs_double(self.remaining, "low")
        high = self.grubbs["double_high"] = outliers.grubbs_double(self.remaining, "high")
        if low and high:
            for test in sorted((high, low), key=lambda test: test.statistic):
                self._remove_if_outlier(test)

    def _remove_if_outlier(self, test: OutlierTest) -> bool:
        if test.outcome != "outlier":
            return False
        rest = {label: group for label, group in self.remaining.items() if label not in test.labels}
        if not (self._may_remove and len(rest) >= FEWEST_GROUPS and _has_spread(rest)):
            self.kept_outliers += [label for label in test.labels if label not in self.kept_outliers]
            return False
        self.remaining = rest
        self.removed += test.labels
        self.kept_outliers = [label for label in self.kept_outliers if label in rest]
        return True


def _has_spread(groups: Groups) -> bool:
    """Without it the standard deviation would be zero, which passes any limit."""
    if all(group.n == 1 for group in groups.values()):
        return bool(outliers.sample_of_means(groups).squares)
    return any(group.squares for group in groups.values())
