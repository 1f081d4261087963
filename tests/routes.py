"""Every route, with the roles that the manual says may use it. Stated here, not read from the code."""

from pathlib import Path

from django.urls import URLResolver, get_resolver, reverse

from labvalid.accounts.services import issuer_add, token_create
from labvalid.protocols.services import signature_file
from labvalid.validations import services
from labvalid.validations.services.uploads import stage_upload
from tests.conformity.work import issue, new_declaration, new_statement
from tests.laboratory import PASSWORD, add_instrument

EVERYONE = {"analyst", "head", "quality", "director", "auditor", "administrator"}
STAFF = {"analyst", "head", "quality", "director"}
READERS = STAFF | {"auditor"}
PUBLIC = EVERYONE | {"stranger"}

RULES = [
    (PUBLIC, "sign_in sign_out set_language public_status"),
    (set(), "set_up password_set"),  # Without their token.
    (EVERYONE, "home account authority authenticator own_certificate laboratory_certificate"),
    (EVERYONE, "token_create"),
    ({"analyst"}, "token_revoke"),  # Its owner.
    (EVERYONE, "history verification selfcheck budget_rows unsent"),
    (EVERYONE, "calculators calculator calculator_cells calculator_measurand calculator_reset calculator_sheet"),
    (STAFF, "instruments instrument"),
    ({"analyst", "quality"}, "instrument_create instrument_edit instrument_delete"),
    ({"analyst", "quality"}, "certificate_add certificate_edit certificate_remove"),
    ({"analyst"}, "study_add required_study_add required_study_remove"),
    ({"administrator"}, "people person_invite person_edit password_reset laboratory issuers issuer_accept"),
    (STAFF, "methods method validations validation study study_export study_template bench_sheet"),
    (
        STAFF,
        "attachment preview preview_pdf protocol_of protocol_return validation_history draft_changes signature_file",
    ),
    (READERS, "register protocol protocol_page protocol_pdf protocol_data"),
    (READERS, "protocol_changes protocol_package filed_signature"),
    ({"quality", "director"}, "protocol_review protocol_withdraw"),
    ({"analyst"}, "method_create method_edit method_copy method_delete"),
    ({"analyst"}, "requirement_add requirement_edit requirement_remove factor_add factor_edit factor_remove"),
    ({"analyst"}, "validation_create validation_edit validation_copy validation_delete validation_conclude"),
    ({"analyst"}, "study_start study_settings study_repeat study_delete grid_save late_change_explain level_rename"),
    ({"analyst"}, "import_upload import_preview attachment_add attachment_remove protocol_begin validation_revise"),
    ({"analyst"}, "attachment_choose attachment_restore validation_restore statement_restore declaration_restore"),
    (STAFF, "deleted_validations deleted_statements deleted_declarations"),
    (STAFF, "specifications specification"),
    ({"analyst", "quality"}, "specification_create specification_edit specification_delete"),
    ({"analyst", "quality"}, "specification_retire specification_reinstate"),
    ({"analyst"}, "workbook_upload workbook_preview workbook_part samples_upload samples_import"),
    (EVERYONE, "calculator_upload"),
    ({"analyst"}, "calculator_import"),  # Its owner.
    ({"analyst"}, "samples_save statement_explain"),
    ({"quality", "director"}, "declaration_review"),
]
RULES += [
    (roles, names.replace("*", kind))
    for kind in ("statement", "declaration")
    for roles, names in (
        (READERS, "*s signed_* signed_*_page signed_*_pdf signed_*_changes"),
        (STAFF, "* *_preview *_preview_pdf *_draft_changes *_history signed_*_return"),
        ({"analyst"}, "*_create *_edit *_delete *_revise signed_*_begin"),
        ({"quality", "director"}, "signed_*_withdraw"),
    )
]
ALLOWED = {name: roles for roles, names in RULES for name in names.split()}

API_RULES = {
    "evaluate": EVERYONE,
    "method_list": STAFF,
    "method_read": STAFF,
    "validation_list": STAFF,
    "validation_read": READERS,
    "validation_create": {"analyst"},
    "series_add": {"analyst"},
    "protocol_list": READERS,
    "protocol_read": READERS,
    "protocol_pdf": READERS,
}


def patterns(resolver=None):
    """Of the pages. The API takes tokens, not sessions, so tests/api holds it to `API_RULES`."""
    for pattern in (resolver or get_resolver()).url_patterns:
        if str(pattern.pattern) == "api/v1/":
            continue
        yield from patterns(pattern) if isinstance(pattern, URLResolver) else [pattern]


def _foreign_authority():
    return (Path(__file__).parent / "old_data/0.1.0/authority.pem").read_bytes()


def _workbook(cast, draft):
    pending = stage_upload(cast.analyst, f"validation:{draft.pk}", "all.csv", b"Series;x1;x2\n8;61;62\n9;62;63")
    pending.choices = {"tables": [{"name": "All", "kind": "repeatability", "subject": "", "settings": {}}]}
    pending.save()
    return pending


def addresses(cast, draft, protocol):
    """By route name: those of validations lead to the draft, and those of protocols to the approved one."""
    study = draft.studies.get(kind="repeatability")
    factor = services.factor_save(cast.analyst, draft.method, {"name": "Operator"})
    limit = draft.method.requirements.first()
    services.requirement_remove(cast.analyst, services.factor_save(cast.analyst, draft.method, {"name": "Day"}))
    instrument = add_instrument(cast, "Thermometer", ("2020-01-01", "2021-01-01"))
    token_create(cast.analyst, "LIMS", PASSWORD)
    statement, stated = (new_statement(cast, protocol, ["65"], language=draft.language) for _each in range(2))
    stated = issue(cast, stated)
    records = {
        "specifications": statement.specification,
        "statements": statement,
        "signed-statements": stated,
        "declarations": new_declaration(cast, stated, language=draft.language),
        "signed-declarations": issue(cast, new_declaration(cast, stated, language=draft.language)),
        "instruments": instrument,
        "calibrations": instrument.certificates.get(),
        "tokens": cast.analyst.tokens.get(),
        "people": cast.colleague,
        "methods": draft.method,
        "limits": limit,
        "late-changes": draft.method.late_changes.last(),
        "factors": factor,
        "required-studies": services.required_study_save(cast.analyst, draft.method, {"kind": "trueness"}),
        "validations": draft,
        "attachments": draft.attachments.first(),
        "studies": study,
        "imports": services.import_stage(cast.analyst, study, "more.csv", b"Series;x1;x2\n9;61;62"),
        "workbooks": _workbook(cast, draft),
        "calculator-imports": stage_upload(cast.analyst, "calculator:trueness", "a.csv", b"Series;x1;x2\n9;61;62"),
        "statement-imports": stage_upload(cast.analyst, f"statement:{statement.pk}", "a.csv", b"Sample;Result\nB;61"),
        "protocols": protocol,
        "filed-signatures": signature_file(cast.director, protocol, "a.p7s", b"0").filed_signatures.get(),
        "issuers": issuer_add(cast.administrator, _foreign_authority()),
    }
    found = {}
    for pattern in patterns():
        record = records.get(str(pattern.pattern).split("/")[0])
        values = {
            "pk": record and record.pk,
            "part": factor.pk if "factor" in pattern.name else limit.pk,
            "study": protocol.validation.studies.first().pk,
            "index": 0,
            "kind": "robustness",
            "extension": "xlsx",
            "token": protocol.token,
        }
        found[pattern.name] = reverse(pattern.name, kwargs={name: values[name] for name in pattern.pattern.converters})
    return found
