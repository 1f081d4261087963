"""Published examples of precision, for the self-check."""

from labvalid.i18n import gettext as _
from labvalid.metrology.calculation import Example, example_groups

CREOSOTE = (
    "19.23 19.23 | 16.06 16.22 | 14.50 15.10 | 15.60 15.50 | 15.54 15.78 | 16.42 16.58 | 14.90 16.00 | 15.41 15.22 "
    "| 15.14 15.44"
)


def precision_examples() -> list[Example]:
    """Returns them in the active language."""
    silicon = example_groups(
        "196.3052 196.1240 196.1890 196.2569 196.3403 | 196.3042 196.3825 196.1669 196.3257 196.0422 "
        "| 196.1303 196.2005 196.2889 196.0343 196.1811 | 196.2795 196.1748 196.1494 196.1485 195.9885 "
        "| 196.2119 196.1051 196.1850 196.0052 196.2090"
    )
    return [
        Example(
            _("ISO 5725-2, example 3 (creosote oil), level 4"),
            {"kind": "precision", "design": "interlaboratory", "groups": example_groups(CREOSOTE)},
            [
                ("C", "levels/0/cochran/0/statistic", "0.667"),
                ("C (1 %)", "levels/0/cochran/0/critical_1", "0.754"),
                ("G", "levels/0/grubbs_high/statistic", "2.47"),
                ("G (1 %)", "levels/0/grubbs_high/critical_1", "2.387"),
                ("x̄", "levels/0/mean", "15.59"),
                ("S_r", "levels/0/s_r", "0.337"),
                ("S_R", "levels/0/s_R", "0.579"),
            ],
        ),
        Example(
            _("NIST Statistical Reference Datasets, SiRstv"),
            {"kind": "precision", "screening": "flag", "groups": silicon},
            [("S_r", "levels/0/s_r", "0.104076068334656")],
        ),
        Example(
            _("Order No. 648, clause 6.1.1"),
            {"kind": "precision", "determinations": 5, "groups": silicon},
            [("Q₅", "q", "3.86")],
        ),
    ]
