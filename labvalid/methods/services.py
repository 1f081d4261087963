"""The services that change methods and their requirements.

Where one takes a `reason`, it is the reason for any late change that results, such as easing a limit after results have
been entered.
"""

from collections.abc import Mapping
from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from labvalid.accounts.access import require
from labvalid.accounts.models import Person, Role
from labvalid.audit.services import Changes, contents, difference, record, store
from labvalid.methods.catalogue import CHARACTERISTICS, Characteristic
from labvalid.methods.hooks import watching_method
from labvalid.methods.models import Factor, Method, RequiredStudy, Requirement
from labvalid.tables.cells import tidy
from labvalid.web.records import reloaded
from labvalid.web.text import searchable
from labvalid.web.validators import check_range_rises

Part = TypeVar("Part", Requirement, Factor, RequiredStudy)
"""A requirement of a method: a limit, a factor to study, or a required study."""


@transaction.atomic
def method_create(actor: Person, values: Mapping[str, Any]) -> Method:
    """Creates a method without requirements. No other may have the same designation and version."""
    require(actor, Role.ANALYST)
    method = Method()
    changes = _store_method(method, values)
    record(actor, "method.created", method, changes)
    return method


@transaction.atomic
def method_update(actor: Person, method: Method, values: Mapping[str, Any], version: int, reason: str = "") -> Method:
    """Changes a method's own fields, unless a protocol on it has been signed."""
    method = open_method(actor, method)
    method.advance(version)
    with watching_method(actor, method, reason):
        if changes := _store_method(method, values):
            record(actor, "method.changed", method, changes)
    return method


@transaction.atomic
def method_copy(actor: Person, original: Method, values: Mapping[str, Any]) -> Method:
    """Creates a new version of a method, with the original's requirements and `values` in place of its fields."""
    method = method_create(actor, contents(original) | dict(values))
    for requirement in original.requirements.all():
        requirement_save(actor, method, contents(requirement))
    for factor in original.factors.all():
        factor_save(actor, method, contents(factor))
    for study in original.required_studies.all():
        required_study_save(actor, method, contents(study))
    return method


@transaction.atomic
def method_delete(actor: Person, method: Method) -> None:
    """Deletes a method that no validation uses. It is only hidden if a deleted draft would need it back."""
    method = open_method(actor, method)
    if used := method.validations.first():
        raise ValidationError(_("Validation %(number)s uses this method.") % {"number": used.number})
    record(actor, "method.deleted", method, difference(contents(method), {}))
    method.discard()


def _store_method(method: Method, values: Mapping[str, Any]) -> Changes:
    known = vars(method) | dict(values)
    twins = Method.objects.filter(designation=known["designation"], edition=known["edition"]).exclude(pk=method.pk)
    if twins.exists():
        message = _("Version “%(edition)s” of %(designation)s already exists.")
        raise ValidationError({"edition": message % known})
    method.search_text = searchable(known["designation"], known["name"], known["measurand"])
    changes = store(method, values)
    check_range_rises(method.range_low, method.range_high)
    return changes


@transaction.atomic
def requirement_save(
    actor: Person,
    method: Method,
    values: Mapping[str, Any],
    existing: Requirement | None = None,
    version: int = 0,
    reason: str = "",
) -> Requirement:
    """Adds a limit to a method, or changes the `existing` one.

    A characteristic can have one absolute and one relative limit at each level.
    """
    method = open_method(actor, method)
    values = {"relative": False, **values, "level": tidy(values.get("level", ""))}
    if limited := CHARACTERISTICS.get(values["characteristic"]):
        values = {**values, "relative": values["relative"] or limited.always_relative}
        _check_form_of_limit(limited, values)
    same = method.requirements.filter(**{name: values[name] for name in ("characteristic", "relative", "level")})
    if twin := same.exclude(pk=existing.pk if existing else 0).first():
        message = _("There already is such a limit: %(limit)s. Change that one, and keep the stricter.")
        raise ValidationError({"limit": message % {"limit": twin}})
    return _save_part(actor, existing or Requirement(method=method), method, values, version, reason)


def _check_form_of_limit(limited: Characteristic, values: Mapping[str, Any]) -> None:
    if limited.is_ratio and (values["relative"] or values["level"]):
        message = _("%(symbol)s is a ratio. Its limit is a plain number, and holds at every level.")
        raise ValidationError({"relative" if values["relative"] else "level": message % {"symbol": limited.symbol}})
    if values["relative"] and not limited.may_be_relative:
        message = _("%(symbol)s has no mean to be a per cent of. Give its limit in the method's unit.")
        raise ValidationError({"relative": message % {"symbol": limited.symbol}})


@transaction.atomic
def factor_save(
    actor: Person,
    method: Method,
    values: Mapping[str, Any],
    existing: Factor | None = None,
    version: int = 0,
    reason: str = "",
) -> Factor:
    """Adds a factor that the method's validations must study, or changes the `existing` one."""
    method = open_method(actor, method)
    values = {**values, "name": tidy(values["name"])}
    if method.factors.filter(name=values["name"]).exclude(pk=existing.pk if existing else 0).exists():
        raise ValidationError({"name": _("“%(value)s” is already listed.") % {"value": values["name"]}})
    return _save_part(actor, existing or Factor(method=method), method, values, version, reason)


@transaction.atomic
def required_study_save(
    actor: Person,
    method: Method,
    values: Mapping[str, Any],
    existing: RequiredStudy | None = None,
    version: int = 0,
    reason: str = "",
) -> RequiredStudy:
    """Adds a further study that the method's validations must pass, or changes the `existing` one."""
    method = open_method(actor, method)
    if twin := method.required_studies.filter(kind=values["kind"]).exclude(pk=existing.pk if existing else 0).first():
        raise ValidationError({"kind": _("“%(value)s” is already listed.") % {"value": twin}})
    return _save_part(actor, existing or RequiredStudy(method=method), method, values, version, reason)


def _save_part(actor: Person, part: Part, method: Method, values: Mapping[str, Any], version: int, reason: str) -> Part:
    action = "requirement.changed" if part.pk else "requirement.added"
    if part.pk:
        part = reloaded(type(part).objects.filter(method=method), part.pk)
        part.advance(version)
    with watching_method(actor, method, reason):
        if changes := store(part, values):
            record(actor, action, part, changes, about=method)
    return part


@transaction.atomic
def requirement_remove(actor: Person, part: Part, reason: str = "") -> None:
    """Removes a limit, a factor to study, or a required study from its method."""
    method = open_method(actor, part.method)
    part = reloaded(type(part).objects.all(), part.pk)
    with watching_method(actor, method, reason):
        record(actor, "requirement.removed", part, difference(contents(part), {}), about=method)
        part.delete()


def open_method(actor: Person, method: Method) -> Method:
    """Returns the method reloaded and locked for a change.

    Raises unless the actor is an analyst and the method is not frozen.
    """
    require(actor, Role.ANALYST)
    method = reloaded(Method.objects.all(), method.pk)
    if method.frozen:
        raise ValidationError(
            _("A protocol on this version of the method has been signed. Make a new version to change it."),
            code="closed",
        )
    return method
