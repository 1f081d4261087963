"""The pages that list, show and change instruments and their calibrations."""

from datetime import date, timedelta

from django.db.models import Case, F, Q, Value, When
from django.db.models.functions import Coalesce
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from labvalid.accounts.access import Request, allow
from labvalid.accounts.models import STAFF
from labvalid.instruments import services
from labvalid.instruments.forms import CertificateForm, InstrumentForm, NewInstrumentForm
from labvalid.instruments.hooks import validations_using
from labvalid.instruments.models import Certificate, Instrument
from labvalid.instruments.records import InstrumentRecord
from labvalid.instruments.services import CUSTODIANS
from labvalid.web.alphabet import Alphabetical
from labvalid.web.filters import day
from labvalid.web.forms import Values, confirmation_page, form_page, posted, without_version
from labvalid.web.lists import Columns, Filters, narrow, page_of, sort
from labvalid.web.text import search


@allow(*STAFF)
def instruments(request: Request) -> HttpResponse:
    """Lists the register, with a search and filters by the state of calibration."""
    found = search(Instrument.with_due_day().prefetch_related("certificates"), request.GET.get("q", ""), "search_text")
    in_use_first = F("retired_on").asc(nulls_first=True)
    found = found.order_by(in_use_first, Alphabetical("name"), "pk")
    found, choices = narrow(request, found, _filters(timezone.localdate()))
    columns: Columns = {
        "name": (Alphabetical("name"),),
        "serial": (Alphabetical("serial_number"),),
        "status": (Case(When(retired_on=None, then=Coalesce("due_on", Value(date.min)))),),
    }
    found, sorting = sort(request, found, columns)
    page = page_of(request, found)
    rows = [(each, InstrumentRecord.of(each)) for each in page]
    return _page(
        request, "instruments/instruments.html", {"page": page, "rows": rows, "sorting": sorting, "choices": choices}
    )


def _filters(today: date) -> Filters:
    in_use = Q(retired_on=None)
    return {
        "valid": (_("Calibration is valid"), in_use & Q(due_on__gte=today)),
        "due": (_("Due within 30 days"), in_use & Q(due_on__range=(today, today + timedelta(days=30)))),
        "overdue": (_("Overdue or not calibrated"), in_use & (Q(due_on__lt=today) | Q(due_on__isnull=True))),
        "retired": (_("Out of use"), ~in_use),
    }


@allow(*STAFF)
def instrument(request: Request, pk: int) -> HttpResponse:
    """Shows an instrument with its calibrations and the validations that use it."""
    found = get_object_or_404(Instrument.objects.prefetch_related("certificates"), pk=pk)
    using = validations_using(found).select_related("method", "responsible")
    context = {"instrument": found, "record": InstrumentRecord.of(found), "validations": using}
    return _page(request, "instruments/instrument.html", context)


def _page(request: Request, template: str, context: Values) -> HttpResponse:
    return render(
        request, template, context | {"today": timezone.localdate(), "editable": request.user.holds(*CUSTODIANS)}
    )


@allow(*CUSTODIANS)
def instrument_create(request: Request) -> HttpResponse:
    return form_page(
        request,
        NewInstrumentForm(**posted(request)),
        lambda values: services.instrument_create(request.user, values),
        title=_("New instrument"),
        lead=_("Its calibrations, with their U and k, are added on its own page."),
        back=reverse("instruments"),
    )


@allow(*CUSTODIANS)
def instrument_edit(request: Request, pk: int) -> HttpResponse:
    edited = get_object_or_404(Instrument, pk=pk)
    return form_page(
        request,
        InstrumentForm(**posted(request), initial=vars(edited) | {"retired_on": day(edited.retired_on)}),
        lambda values: services.instrument_update(request.user, edited, without_version(values), values["version"]),
        title=str(edited),
        lead=_("Drafts follow the change. Signed protocols keep the instrument as it was."),
        back=edited.get_absolute_url(),
    )


@allow(*CUSTODIANS)
def instrument_delete(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(Instrument, pk=pk)
    return confirmation_page(
        request,
        lambda: services.instrument_delete(request.user, found),
        _("Delete the instrument “%(name)s”?") % {"name": found},
        back=found.get_absolute_url(),
        then=reverse("instruments"),
    )


@allow(*CUSTODIANS)
def certificate_add(request: Request, pk: int) -> HttpResponse:
    return _certificate_page(request, get_object_or_404(Instrument, pk=pk), None)


@allow(*CUSTODIANS)
def certificate_edit(request: Request, pk: int) -> HttpResponse:
    edited = get_object_or_404(Certificate, pk=pk)
    return _certificate_page(request, edited.instrument, edited)


def _certificate_page(request: Request, owner: Instrument, existing: Certificate | None) -> HttpResponse:
    def save(values: Values) -> Instrument:
        services.certificate_save(request.user, owner, without_version(values), existing, values["version"])
        return owner

    initial = {}
    if existing:
        initial = vars(existing) | {"calibrated_on": day(existing.calibrated_on), "due_on": day(existing.due_on)}
    form = CertificateForm(**posted(request), initial=initial)
    form.fields["expanded"].help_text = owner.unit
    return form_page(
        request,
        form,
        save,
        title=_("A calibration of “%(name)s”") % {"name": owner},
        lead=existing and _("Only mend a slip here. Add a recalibration as a new one: old series are judged by this."),
        back=owner.get_absolute_url(),
    )


@allow(*CUSTODIANS)
def certificate_remove(request: Request, pk: int) -> HttpResponse:
    certificate = get_object_or_404(Certificate, pk=pk)
    return confirmation_page(
        request,
        lambda: services.certificate_remove(request.user, certificate),
        _("Delete the calibration of %(day)s?") % {"day": day(certificate.calibrated_on)},
        back=certificate.instrument.get_absolute_url(),
    )
