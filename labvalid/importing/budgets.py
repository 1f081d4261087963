"""Adding a file's budget to one that is kept."""

from collections.abc import Mapping, Sequence

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labvalid.metrology.errors import excerpt
from labvalid.studies.inputs import KnownAs
from labvalid.studies.kinds.budget import BUDGET
from labvalid.studies.kinds.budget.units import LABELS
from labvalid.tables.budgets import BudgetTable


def merged_budget(
    options: Mapping[str, str], inputs: Sequence[Mapping[str, str]], table: BudgetTable, *, replace: bool
) -> tuple[dict[str, str], list[Mapping[str, str]]]:
    """Returns the settings that a file changes in a budget, and all its inputs. Raises `ValidationError`."""
    own, table = (
        options.get("units", LABELS),
        BudgetTable(table.settings, [{"u_unit": "", **row} for row in table.inputs]),
    )
    # A formula is written either for labels or for conversion. One from a file that says neither is for labels.
    units = table.settings.get("units", LABELS if "model" in table.settings else own)
    if replace:  # A file without correlations must not inherit those of the inputs that it replaces.
        return {"correlations": "", **table.settings, "units": units}, list(table.inputs)
    if units != own and options.get("model"):
        raise _conflict("units", own, units)
    others = {key: text for key, text in table.settings.items() if key != "units"}
    return _with_file_settings(options, others) | {"units": units}, _with_file_inputs(inputs, table.inputs)


def _with_file_settings(stored: Mapping[str, str], added: Mapping[str, str]) -> dict[str, str]:
    """Returns the settings to take from a file: its formula, all correlations, and what nobody has chosen yet."""
    settings = {}
    for key, text in added.items():
        default = BUDGET.defaults[key]
        own = stored.get(key, default)
        if key == "correlations":
            settings[key] = "\n".join(dict.fromkeys(filter(None, [*own.splitlines(), *text.splitlines()])))
        elif key == "model" or own == default:
            settings[key] = text
        elif text not in (own, default):
            raise _conflict(key, own, text)
    return settings


def _with_file_inputs(kept: Sequence[Mapping[str, str]], added: Sequence[Mapping[str, str]]) -> list[Mapping[str, str]]:
    """Returns a budget's inputs with those of a file, which may fill only the fields that are empty."""
    inputs = {row["name"]: row for row in kept}
    for row in added:
        stored = {key: text for key, text in inputs.get(row["name"], {}).items() if text}
        if stored.get("known_as") == KnownAs.STANDARD and "amount" not in stored:
            del stored["known_as"]  # Every new input starts so: nobody has chosen it.
        _check_same_amount_unit(stored, row)
        for key, text in stored.items():
            # A file's empty `known_as` reads as "u", which says nothing unless an amount stands beside it.
            silent = key == "known_as" and row[key] == KnownAs.STANDARD and not row["amount"]
            if row.get(key) and not silent and row[key].replace(",", ".") != text.replace(",", "."):
                raise _conflict(f"{row['name']}: {key}", text, row[key])
        inputs[row["name"]] = {**row, **stored}
    return list(inputs.values())


def _check_same_amount_unit(stored: Mapping[str, str], added: Mapping[str, str]) -> None:
    """Refuses to join one side's amount with the other's unit for it. An empty unit is the input's own."""
    for one, other in (stored, added), (added, stored):
        if one.get("amount") and not one.get("u_unit") and other.get("u_unit"):
            raise _conflict(f"{added['name']}: u_unit", stored.get("u_unit", ""), added.get("u_unit", ""))


def _conflict(name: str, stored: str, added: str) -> ValidationError:
    message = _(
        "“%(name)s” is “%(stored)s” in the budget and “%(value)s” in the file. Make them agree, or replace the budget."
    )
    return ValidationError(message % {"name": excerpt(name), "stored": excerpt(stored), "value": excerpt(added)})
