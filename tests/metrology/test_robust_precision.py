"""Robust estimates of invented results, against the closed forms that hold once the clipped groups are known."""

from decimal import Decimal
from math import sqrt

import pytest
from pytest import approx

from labvalid.metrology import evaluate
from tests.metrology.tools import codes

MEANS = [-2, -1, 0, 1, 2]


def precision(rows, **keys):
    groups = [{"label": number, "values": list(map(str, row))} for number, row in enumerate(rows, 1)]
    return evaluate({"kind": "precision", "design": "interlaboratory", "screening": "robust", "groups": groups, **keys})


def pairs(means, halves=None):
    return [[mean - half, mean + half] for mean, half in zip(means, halves or [1] * len(means), strict=True)]


def test_with_nothing_to_clip_the_plain_figures_are_only_scaled():
    level = precision(pairs(MEANS)).levels[0]
    s_means, s_r = 1.134 * sqrt(2.5), 1.097 * sqrt(2)  # ξ as ISO 5725-5 tabulates it.
    assert (level.mean, level.s_r, level.s_R) == approx((0, s_r, sqrt(s_means**2 + s_r**2 / 2)), rel=3e-4)
    assert (level.s_r_interval, level.dof_of("s_r"), level.dof_of("s_R")) == (None, 2.5, 2)


@pytest.mark.parametrize("far", [50, 10**9])
def test_an_outlier_counts_the_same_however_far_it_lies(far):
    level = precision(pairs([*MEANS, *MEANS, -far, far], [1] * 11 + [far])).levels[0]
    s_means = sqrt(20 / (11 / 1.134**2 - 2 * 1.5**2))
    s_r = sqrt(22 / (12 / 1.097**2 - 1.645**2))
    assert (level.robust.s_means, level.s_r) == approx((s_means, s_r), rel=5e-4)
    assert (level.robust.clipped_means, level.robust.clipped_deviations, level.removed) == (("11", "12"), ("12",), ())


def test_a_large_common_part_loses_no_digit():
    means = [Decimal(each) for each in ("0.1", "0.2", "0.4", "0.5", "0.7", "3")]
    near, far = (precision([[shift + each] for each in means]).levels[0].s_R for shift in (0, 10**20))
    assert near == far


@pytest.mark.parametrize(
    "rows",
    [pairs(MEANS[:4]), pairs([0, 0, 0, 1, 2]), pairs(MEANS, [0, 0, 0, 1, 1])],
    ids=["four groups", "most means alike", "most pairs identical"],
)
def test_where_an_estimate_would_be_zero_the_plain_figures_stand(rows):
    result = precision(rows)
    assert result.levels == precision(rows, screening="flag").levels
    assert "robust_not_possible" in codes(result)


def test_the_resolution_is_still_a_floor():
    level = precision(pairs(MEANS), resolution=12).levels[0]
    assert (level.s_r, level.resolution_floor, level.dof_of("s_r")) == (approx(sqrt(12)), True, None)
