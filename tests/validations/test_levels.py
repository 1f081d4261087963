"""Renaming a level."""

import pytest
from django.core.exceptions import ValidationError

from labvalid.assurance.history import EntryView
from labvalid.audit.models import Entry
from labvalid.audit.services import contents
from labvalid.validations import services
from labvalid.validations.cells import load_cells
from labvalid.validations.dossier import build_dossier
from labvalid.validations.levels import named_levels
from labvalid.validations.models import Reading
from labvalid.web.records import Stale
from tests.laboratory import LABORATORIES, SERIES, STABLE, add_budget, add_limit, enter, new_draft, type_cells
from tests.validations.late.listing import SCATTERED, changes_of, lines_of


@pytest.fixture
def draft(cast):
    """The level "low" fails its own limit of 0.4 with S_r = 0.5, and "high" the general one of 0.6 with S_r = 2."""
    draft = new_draft(cast)
    add_limit(cast, draft, "s_r", "0.4", level="low")
    enter(cast, draft, "repeatability", SERIES, level="low")
    enter(cast, draft, "repeatability", SCATTERED, level="high")
    Reading.objects.update(typed_at=None)
    return draft


def limits(method):
    return [(each.limit, each.level) for each in method.requirements.filter(characteristic="s_r")]


def failed_levels(draft):
    return [
        each.subject
        for each in build_dossier(draft).obstacles
        if (each.topic, each.status) == ("repeatability", "fail")
    ]


def test_a_level_is_renamed_in_rows_subjects_and_limits_but_a_factor_is_not(cast, draft):
    enter(cast, draft, "interlaboratory", LABORATORIES, level="low")
    enter(cast, draft, "trueness", SERIES, "low")
    enter(cast, draft, "robustness", STABLE, "low")
    budget, last = add_budget(cast, draft, "low"), Entry.objects.last().pk
    draft = services.level_rename(cast.analyst, draft, "low", " Diesel  A ")
    assert set(named_levels(draft)) == {"Diesel A", "high"}
    subjects = dict(draft.studies.exclude(subject="").values_list("kind", "subject"))
    assert subjects == {"trueness": "Diesel A", "budget": "Diesel A", "robustness": "low"}
    assert limits(draft.method) == [("0.6", ""), ("0.4", "Diesel A")]
    assert (failed_levels(draft), changes_of(draft)) == (["Diesel A", "Diesel A", "high"], ())  # In both studies.
    entries = Entry.objects.filter(pk__gt=last)
    assert EntryView(entries[0]).first_changes == [("Level", "low", "Diesel A")]
    assert [each.action for each in entries[1:]] == [
        "requirement.changed",
        *["cells.changed"] * 2,
        *["study.changed"] * 2,
    ]
    with pytest.raises(Stale):
        services.budget_save(cast.colleague, budget, {"subject": "low"}, [], budget.version)


@pytest.mark.parametrize("deleted", [False, True])
def test_limits_that_another_validation_uses_stay_and_the_draft_takes_a_new_version(cast, draft, deleted):
    shared = draft.method
    other = services.validation_create(cast.colleague, {"method": shared})
    if deleted:
        services.validation_delete(cast.colleague, other)
    with pytest.raises(ValidationError, match=f"validation {other.number} uses them too"):
        services.level_rename(cast.analyst, draft, "low", "A")
    assert services.level_rename(cast.analyst, draft, "high", "B").method == shared  # It has no limits of its own.
    draft = services.level_rename(cast.analyst, draft, "low", "A", edition="2")
    assert (str(draft.method), limits(draft.method)) == ("TM 1 (2)", [("0.6", ""), ("0.4", "A")])
    assert limits(shared) == [("0.6", ""), ("0.4", "low")]
    assert (failed_levels(draft), changes_of(draft)) == (["A", "B"], ())


@pytest.mark.parametrize(("old", "new"), [("high", "lax"), ("lax", "high")])
def test_a_laxer_limit_gained_by_a_name_is_listed_with_the_failure_that_it_ends(cast, draft, old, new):
    add_limit(cast, draft, "s_r", "3", level="lax")
    draft.method.late_changes.all().delete()
    services.level_rename(cast.analyst, draft, old, new)
    (change,) = changes_of(draft)
    assert (change.title, "2.00" in change.failure) == ("Level renamed", True)
    assert lines_of(draft) == [("Level", old, new), (f"Limit on S_r ({new})", "≤ 0.6 °C", "≤ 3 °C")]


def test_a_name_spelt_in_two_ways_is_mended_unlisted(cast, draft):
    add_limit(cast, draft, "s_r", "0.5", level="High")
    services.level_rename(cast.analyst, draft, "high", "High")
    assert (named_levels(draft), failed_levels(draft), changes_of(draft)) == (["low", "High"], ["low", "High"], ())


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("low", "high", "both in the study"),
        ("low", "other", "each have limits of their own"),
        ("lost", "A", "no level “lost”"),
        ("low", " low", "already called"),
        ("low", " ", "Fill this in"),
        ("low", "A" * 101, "101 characters"),
    ],
    ids=range(6),
)
def test_a_refused_name_changes_nothing(cast, draft, old, new, cause):
    add_limit(cast, draft, "s_r", "0.3", level="other")
    entries = Entry.objects.count()
    with pytest.raises(ValidationError, match=cause):
        services.level_rename(cast.analyst, draft, old, new)
    assert (named_levels(draft), Entry.objects.count()) == (["low", "high", "other"], entries)


def test_earlier_late_changes_keep_to_their_level(cast, draft):
    study, limit = draft.studies.get(), draft.method.requirements.get(level="low")
    services.requirement_save(cast.analyst, draft.method, contents(limit) | {"limit": "0.45"}, limit, limit.version)
    type_cells(cast, study, {(0, 0): "61.4"})
    services.level_rename(cast.analyst, draft, "low", "A")
    assert lines_of(draft) == [("Limit on S_r (A)", "≤ 0.4 °C", "≤ 0.45 °C"), ("Row 1 (A): result 1", "61.5", "61.4")]


def test_the_page_renames_and_returns_to_the_study(cast, draft, visit):
    study = draft.studies.get()
    client, address = visit(cast.analyst), f"/validations/{draft.pk}/rename-level/"
    assert address in client.get(draft.get_absolute_url()).text
    assert client.post(f"{address}?study={study.pk}", {"old": "low", "new": "A"}).url == study.get_absolute_url()
    assert load_cells(study)[0]["level"] == "A"
    add_limit(cast, draft, "s_r", "3", level="lax")
    assert client.post(f"{address}?study={study.pk}", {"old": "high", "new": "lax"}).url == draft.get_absolute_url()
