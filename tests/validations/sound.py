"""A validation with invented readings that breaks no rule, and whose figures can be checked on paper.

Its ten series of two have the means 61.5 and 62.5 in turn, each ± 0.5. So S_r² = 0.5, the means' variance is 2.5/9,
and S_L² = 2.5/9 − 0.25. The mean of two has s = 0.5270, and one determination s_I = 0.7265. With χ²(9) = 16.919 from
the tables, their lower bounds are 0.3844 and 0.5299.
"""

from labvalid.validations.dossier import build_dossier
from tests.laboratory import STABLE, add_budget, enter, new_draft


def pairs(*means, half=0.5):
    return [[f"{mean - half:.2f}", f"{mean + half:.2f}"] for mean in means]


TEN_SERIES = pairs(*[61.5, 62.5] * 5)
# S_r² = 0.5 and the means' variance is 8/7, so S_R² = 8/7 + 0.25: S_R = 1.180 and R = 3.269.
EIGHT_LABORATORIES = pairs(*[61, 63] * 4)


def budget_with(cast, draft, u, estimate="62", level=""):
    return add_budget(cast, draft, level, [{"name": "a", "estimate": estimate, "amount": u}], "a")


def sound_draft(cast, series=TEN_SERIES, limits=(("s_r", "0.8"), ("U", "10")), **method):
    draft = new_draft(cast, limits=limits, **method)
    enter(cast, draft, "repeatability", series)
    enter(cast, draft, "robustness", STABLE, "Operator")
    budget_with(cast, draft, "1")
    return draft


def objections(draft):
    """Gives the obstacles, by rule or else by topic, and the reservations' rules."""
    dossier = build_dossier(draft)
    return [each.rule or each.topic for each in dossier.obstacles], [each.rule for each in dossier.reservations]


def wording(draft):
    dossier = build_dossier(draft)
    return " ".join(each.text for each in (*dossier.obstacles, *dossier.reservations)).replace("\u00a0", " ")
