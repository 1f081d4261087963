"""Finding where a method asks less than it did. Asking more is never listed as a late change."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from labvalid.methods.catalogue import limit_unit
from labvalid.methods.records import MethodRecord
from labvalid.metrology.limits import LOWER, PERCENT
from labvalid.metrology.numbers import read_number
from labvalid.validations.late.objections import ended_objections
from labvalid.validations.late.records import Details, FieldChange, Limit, LimitChange
from labvalid.validations.records import Dossier

JUDGING_FIELDS = ("determinations", "resolution", "range_low", "range_high", "scatter", "unit")
"""The fields of a method that enter the figures which its limits or the rules are held against."""


def easing(old: MethodRecord, new: MethodRecord, *, figures_eased: bool = False) -> Details:
    """Returns everything in which the `new` method asks less than the `old` one.

    `figures_eased` says that the changes of its `JUDGING_FIELDS` have helped a validation, so that they count too.
    """
    names = [name for name in JUDGING_FIELDS if figures_eased and getattr(old, name) != getattr(new, name)]
    # The range of fewer results is smaller, so r and R are, whatever the readings.
    has_range_limit = any(each.characteristic in ("r", "R") for each in old.requirements)
    if has_range_limit and max(new.determinations, 2) < old.determinations:
        names.append("determinations")
    # The same number in another unit is another limit, and nothing tells which unit is the larger.
    if old.unit and old.unit != new.unit and any(not each.relative for each in old.requirements):
        names.append("unit")
    fields = [
        FieldChange(part="method", name=name, old=str(getattr(old, name)), new=str(getattr(new, name)))
        for name in dict.fromkeys(names)
    ]
    fields += _dropped("factor", *([each.name for each in side.factors] for side in (old, new)))
    fields += _dropped("required_study", *([each.kind for each in side.required_studies] for side in (old, new)))
    return Details(limits=tuple(_loosened_limits(old, new)), fields=tuple(fields))


def _dropped(part: str, old: Sequence[str], new: Sequence[str]) -> list[FieldChange]:
    gone, added = [name for name in old if name not in new], [name for name in new if name not in old]
    successor = added[0] if len(gone) == len(added) == 1 else ""
    return [FieldChange(part=part, old=name, new=successor) for name in gone]


def _loosened_limits(old: MethodRecord, new: MethodRecord) -> Iterator[LimitChange]:
    """Yields each limit that is gone or wider.

    It compares what holds at each level, so it does not matter by which edit that came about.
    """
    places = dict.fromkeys((each.characteristic, each.level) for each in (*old.requirements, *new.requirements))
    for name, level in places:
        if is_looser(old.limits(level, name), new.limits(level, name)):
            yield LimitChange(
                characteristic=name, level=level, old=limits_at(old, level, name), new=limits_at(new, level, name)
            )


def is_looser(old: dict[str, str], new: dict[str, str]) -> bool:
    """Tells whether one of the old limits is gone or wider. One in per cent does not stand in for one in the unit."""
    return any(name not in new or _is_wider(name, read_number(new[name]), read_number(old[name])) for name in old)


def _is_wider(name: str, new: Decimal, old: Decimal) -> bool:
    return new < old if name.removesuffix(PERCENT).endswith(LOWER) else new > old


def limits_at(method: MethodRecord, level: str, characteristic: str) -> tuple[Limit, ...]:
    """Returns the limits on a characteristic that hold at a level, each with its unit."""
    return tuple(
        Limit(value=value, unit=limit_unit(characteristic, method.unit, relative=name != characteristic))
        for name, value in sorted(method.limits(level, characteristic).items())
    )


def has_easier_figures(old: Dossier, new: Dossier) -> bool:
    """Tells whether the same studies have lost an objection or a failure, or hold a smaller figure against a limit."""
    before, after = _observed(old), _observed(new)
    smaller = any(key not in after or after[key] < figure for key, figure in before.items())
    return smaller or bool(ended_objections(old, new) or _failed(old) - _failed(new))


def _observed(dossier: Dossier) -> dict[tuple[int, int, str], float]:
    return {
        (study.id, index, comparison.name): comparison.observed
        for study in dossier.studies
        for index, result in enumerate([study.result, *getattr(study.result, "levels", ())])
        for comparison in getattr(result, "comparisons", ())
        if comparison.observed is not None
    }


def _failed(dossier: Dossier) -> set[int]:
    return {study.id for study in dossier.studies if study.result and study.result.verdict == "fail"}
