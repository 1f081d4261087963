"""Each kind's own example goes through everything that a kind must bear. A new kind is covered by being in `KINDS`."""

import json
import re
from dataclasses import replace

import pytest
from django import forms
from django.core.exceptions import ImproperlyConfigured
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from labvalid.accounts.services import authority_pem
from labvalid.assurance.recalculation import recalculate
from labvalid.assurance.verification import verify
from labvalid.signing.foreign import read_certificates
from labvalid.studies.forms import FurtherForm
from labvalid.studies.kinds import KINDS, announce_kinds, study_title
from labvalid.validations import services
from labvalid.validations.dossier import build_dossier, evaluated_study
from labvalid.web import charts, curves
from labvalid.web.labels import form_labels
from tests.laboratory import add_limit, conclude, configure, new_draft, pdf_of, sign
from tests.tools import page_text, pdf_text

pytestmark = pytest.mark.once


@pytest.fixture
def client(cast, visit):
    return visit(cast.analyst)


def start(cast, client, draft, key):
    """Starts a study and sends its example's settings, as its page does."""
    kind, example = KINDS[key], KINDS[key].example()
    study = services.study_start(cast.analyst, draft, key, example.options.get("subject", ""))
    form = kind.defaults | example.options | {"version": study.version}
    form |= {"inputs-TOTAL_FORMS": 0, "inputs-INITIAL_FORMS": 0}
    assert client.post(study.get_absolute_url(), form).status_code == 302, key
    study.refresh_from_db()
    return study


def enter_example(cast, client, draft, key):
    study, example = start(cast, client, draft, key), KINDS[key].example()
    if example.inputs:
        form = study.options | {"version": study.version}
        form |= {"inputs-TOTAL_FORMS": len(example.inputs), "inputs-INITIAL_FORMS": 0}
        form |= {f"inputs-{n}-{name}": text for n, row in enumerate(example.inputs) for name, text in row.items()}
        assert client.post(study.get_absolute_url(), form).status_code == 302, key
    if example.rows:
        cells = [(n, column, text) for n, row in enumerate(example.rows) for column, text in row.items()]
        edits = [{"row": n, "column": column, "old": "", "new": text} for n, column, text in cells]
        sent = {"person": cast.analyst.pk, "generation": study.generation, "edits": edits}
        answer = client.post(f"/studies/{study.pk}/cells/", sent, content_type="application/json").json()
        assert (answer["refused"], answer["notes"]) == ([], []), key
    study.refresh_from_db()
    return study


def draft_with_the_examples_limits(cast, designation):
    draft = new_draft(cast, limits=(), designation=designation)
    limits = {}
    for kind in KINDS.values():
        given = kind.example().measurand
        limits |= {(name, kind.limits_in_per_cent): given[name] for name in kind.limits if name in given}
    for (name, relative), limit in limits.items():
        add_limit(cast, draft, name, limit, relative=relative)
    return draft


def imported_again(client, study, copy, extension):
    exported = client.get(f"/studies/{study.pk}/export.{extension}").getvalue()
    if not KINDS[study.kind].imports:
        return exported and evaluated_study(copy)
    preview = client.post(f"/studies/{copy.pk}/import/", {"file": SimpleUploadedFile("export", exported)}).url
    assert client.post(preview, {"confirm": "1", "mode": "replace"}).status_code == 302, (study.kind, extension)
    copy.refresh_from_db()
    return evaluated_study(copy)


def squeezed(text):
    return "".join(str(text).replace("_", "").split())


def test_every_kind_is_entered_exported_imported_recorded_signed_and_verified(cast, client):
    draft, other = (draft_with_the_examples_limits(cast, designation) for designation in ("TM 1", "TM 2"))
    studies = {key: enter_example(cast, client, draft, key) for key in KINDS}
    dossier = build_dossier(draft)
    history = client.get(f"/validations/{draft.pk}/history/", {"export": "csv"}).getvalue().decode()

    for key, study in studies.items():
        kind, record = KINDS[key], dossier.study(study.pk)
        assert record.result, (key, record.lacks)
        assert evaluated_study(study).result == record.result, key  # Its page and its protocol agree.
        assert kind.terms and kind.question, key
        views = kind.present(record, dossier.method)
        assert views and all(view.reason and view.verdict and view.level is not None for view in views), key
        assert {row.series.position for view in views for row in view.rows} == set(range(len(kind.example().rows))), key
        page = client.get(study.get_absolute_url())
        assert page.content.count(b'<svg class="chart"') == sum(len(view.charts) for view in views), key
        copy = start(cast, client, other, key)
        for extension in ("csv", "xlsx"):
            assert imported_again(client, study, copy, extension).study == record.study, (key, extension)
        labels = form_labels(kind.form)
        assert all(labels[name][0] in history for name, text in study.options.items() if text), key

    protocol = sign(cast, conclude(cast, draft, "unfit", "The examples are of different methods."))
    printed = squeezed(pdf_text(pdf_of(protocol)))
    for study in studies.values():
        kind = KINDS[study.kind]
        assert squeezed(study_title(study)) in printed and squeezed(kind.formulas)[:12] in printed, study.kind
    report = verify(pdf_of(protocol), read_certificates(authority_pem().encode()))
    assert report.valid, report.lines

    stored = protocol.stored("snapshot")
    assert recalculate(stored).studies == len(KINDS)
    forged = json.loads(stored)
    for study in forged["dossier"]["studies"]:
        study["result"]["verdict"] = "pass" if study["result"]["verdict"] == "fail" else "fail"
    faults = recalculate(json.dumps(forged).encode()).faults
    assert all(any(study_title(study) in fault for fault in faults) for study in studies.values())


def test_the_checklist_draws_no_chart_and_makes_no_query_for_each_study(cast, client, monkeypatch):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            assert client.get(draft.get_absolute_url()).status_code == 200
        return len(captured)

    draft = draft_with_the_examples_limits(cast, "TM 1")
    first, *others = KINDS
    enter_example(cast, client, draft, first)
    few = queries()
    for key in others:
        enter_example(cast, client, draft, key)
    for module in (charts, curves):
        monkeypatch.setattr(module, "svg", lambda title, *_parts: pytest.fail(f"“{title}” was drawn."))
    assert queries() == few


class _SteppingForm(FurtherForm):
    step = forms.ChoiceField(label="Step of the scale", choices=[("1", "fine"), ("2", "coarse")])
    s = forms.CharField(label="Its own s")


def test_the_history_words_options_by_their_own_kind_whatever_they_are_called(cast, client, monkeypatch):
    kind = replace(KINDS["critical_range"], title="Stepping", form=_SteppingForm, defaults={"step": "1", "s": ""})
    monkeypatch.setitem(KINDS, "nested_steps", kind)
    draft = new_draft(cast)
    configure(cast, services.study_start(cast.analyst, draft, "nested_steps"), step="2", s="0.1")
    configure(cast, services.study_start(cast.analyst, draft, "critical_range"), s="0.2")
    text = page_text(client.get(f"/validations/{draft.pk}/history/"))
    assert all(each in text for each in ("Stepping", "Step of the scale", "coarse", "Standard deviation of a result"))
    assert (text.count("Its own s"), "Nested design" in text) == (1, False)


class _TickingForm(FurtherForm):
    guarded = forms.BooleanField(label="Guarded", required=False)
    s = forms.IntegerField(label="Whole s", required=False)


def test_a_checkbox_and_a_number_are_stored_as_text_and_worded_in_the_history(cast, client, monkeypatch):
    kind = replace(KINDS["critical_range"], form=_TickingForm, defaults={"guarded": "", "s": "1"})
    monkeypatch.setitem(KINDS, "ticking", kind)
    study = services.study_start(cast.analyst, new_draft(cast), "ticking")
    for sent, stored in (({"guarded": "on", "s": "0"}, ("yes", "0")), ({}, ("", ""))):
        assert client.post(study.get_absolute_url(), sent | {"version": study.version}, follow=True).status_code == 200
        study.refresh_from_db()
        assert (study.options["guarded"], study.options["s"]) == stored
    history = client.get(f"/validations/{study.validation_id}/history/", {"export": "csv"}).getvalue().decode()
    assert re.search(r"Guarded\Wyes\Wno", history)


@pytest.mark.parametrize(
    ("declared", "said"),
    [
        ({"draws_on": ("later",)}, "must stand before it"),
        ({"limits": ("never_declared",)}, "add them to its characteristics"),
        ({"defaults": {"version": "1"}}, "needs for itself"),
    ],
)
def test_a_kind_that_breaks_the_contract_is_refused_at_the_start(declared, said):
    with pytest.raises(ImproperlyConfigured, match=said):
        announce_kinds({"odd": replace(KINDS["robustness"], **declared), "later": KINDS["robustness"]})
