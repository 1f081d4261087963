import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from labvalid.audit.models import Entry
from labvalid.methods.models import Method
from labvalid.validations import services
from tests.laboratory import METHOD, add_limit, new_draft
from tests.tools import page_text

FORM = METHOD | {"edition": "1", "determinations": 2, "version": 1}


def test_only_an_analyst_creates_a_method(cast):
    with pytest.raises(PermissionDenied):
        services.method_create(cast.director, METHOD)


def test_every_fault_is_shown_at_its_field_and_all_that_was_typed_stays(cast, visit):
    form = FORM | {"resolution": "0,1 °C", "range_low": "<5", "determinations": 0, "procedure": "Heat slowly."}
    response = visit(cast.analyst).post("/methods/new/", form)
    errors = response.context["form"].errors
    assert "“0,1 °C” is not a number" in errors["resolution"][0]
    assert "“<5” is a bound" in errors["range_low"][0]
    assert "0 is not from 1 to 100" in errors["determinations"][0]
    assert "Heat slowly." in page_text(response)
    assert not Method.objects.exists()


def test_a_reversed_range_and_a_second_twin_are_refused(cast):
    with pytest.raises(ValidationError, match="ends at 5, which is not above its start, 40"):
        services.method_create(cast.analyst, METHOD | {"range_low": "40", "range_high": "5"})
    services.method_create(cast.analyst, METHOD)
    with pytest.raises(ValidationError, match="already exists"):
        services.method_create(cast.analyst, METHOD)


def test_a_stale_form_is_refused_with_both_values_and_can_then_be_saved(cast, visit):
    method, client = services.method_create(cast.analyst, METHOD), visit(cast.analyst)
    services.method_update(cast.colleague, method, {"name": "Theirs"}, 1)
    response = client.post(f"/methods/{method.pk}/edit/", FORM | {"name": "Mine"})
    assert "Stored now: “Theirs”" in page_text(response)
    assert (response.context["form"]["name"].value(), Method.objects.get().name) == ("Mine", "Theirs")
    client.post(f"/methods/{method.pk}/edit/", response.context["form"].data.dict())
    assert Entry.objects.last().changes == {"name": ["Theirs", "Mine"]}


def test_one_characteristic_has_one_limit_of_a_kind_at_a_level(cast):
    draft = new_draft(cast)
    add_limit(cast, draft, "s_r", "5", relative=True)
    add_limit(cast, draft, "s_r", "1", level="high")
    with pytest.raises(ValidationError, match=r"already is such a limit: S_r ≤ 0\.6 °C"):
        add_limit(cast, draft, "s_r", "0.7")


def test_a_new_version_takes_the_requirements_along(cast):
    original = new_draft(cast).method
    services.factor_save(cast.analyst, original, {"name": "Operator"})
    copy = services.method_copy(cast.analyst, original, {"edition": "2"})
    assert [str(each) for each in (*copy.requirements.all(), *copy.factors.all())] == [
        "S_r ≤ 0.6 °C",
        "U ≤ 1.5 °C",
        "Operator",
    ]


def test_a_method_in_use_is_not_deleted(cast):
    draft = new_draft(cast)
    with pytest.raises(ValidationError, match=draft.number):
        services.method_delete(cast.analyst, draft.method)
    services.validation_delete(cast.analyst, draft)
    services.method_delete(cast.analyst, draft.method)
    assert not Method.objects.exists()


def test_search_finds_cyrillic_in_any_case_and_with_any_apostrophe(cast, visit):
    services.method_create(cast.analyst, METHOD | {"name": "Об’єм ПІНИ"})
    client = visit(cast.head)
    assert [len(client.get("/methods/", {"q": query}).context["page"]) for query in ("піни ОБ'ЄМ", "піни диму")] == [
        1,
        0,
    ]
