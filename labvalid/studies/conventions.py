"""The formulas behind a protocol's figures, and where they depart from the printed order."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from labvalid.studies.kinds import KINDS
from labvalid.studies.records import StudyRecord


def conventions(studies: Sequence[StudyRecord]) -> list[str]:
    """Returns the sentences on formulas and rounding that apply to these studies, each once."""
    found = [
        _(
            "Figures are computed and compared with their limits unrounded. They are printed to three significant "
            "digits, or to more where fewer would seem to contradict the conclusion. Critical values are computed, "
            "not read from Annexes 7 and 8 of the order. A tie is rounded to the even digit."
        )
    ]
    for study in studies:
        if study.result:
            kind = KINDS[study.kind]
            found += map(str, kind.formulas_for(study) if kind.formulas_for else [kind.formulas])
        if study.study and study.study.get("rounding") == "mi1317":
            found.append(
                _(
                    "A result with its ± is stated by MI 1317: the bound is rounded up, to two digits if it starts "
                    "with 1 or 2 and otherwise to one, and the value to the same place."
                )
            )
        if study.study and study.study.get("resolution"):
            found.append(_("No standard deviation is taken as less than d/√12, d being the resolution (GUM F.2.2.1)."))
    return list(dict.fromkeys(found))
