from typing import Any
from zoneinfo import available_timezones

from crispy_forms.layout import Fieldset, Layout
from django import forms
from django.contrib.auth.forms import AuthenticationForm
from django.utils.translation import gettext_lazy as _

from labvalid.accounts.logo import logo_png
from labvalid.accounts.models import Laboratory, Person, Role, Token
from labvalid.accounts.signing_in import check_second_factor
from labvalid.web.forms import BaseForm, Form, fields_of, side_by_side, version_field


def password_field(label: Any, autocomplete: str = "current-password", **options: Any) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": autocomplete})
    return forms.CharField(label=label, strip=False, max_length=200, widget=widget, **options)


def code_field(label: Any, **options: Any) -> forms.CharField:
    widget = forms.TextInput({"autocomplete": "one-time-code", "inputmode": "numeric"})
    return forms.CharField(label=label, max_length=20, widget=widget, **options)


def _time_zone_field() -> forms.ChoiceField:
    def choices() -> list[tuple[str, str]]:
        names = sorted(name for name in available_timezones() if "/" in name and not name.startswith("Etc/"))
        return [(name, name) for name in ("UTC", *names)]

    return forms.ChoiceField(label=_("Time zone"), choices=choices, initial="Europe/Kyiv")


class SignInForm(BaseForm, AuthenticationForm):
    password = password_field(_("Password"))
    code = code_field(_("Code from your authenticator, if you use one"), required=False)
    error_messages = {"invalid_login": _("The user name or the password is wrong.")}

    def confirm_login_allowed(self, user: Any) -> None:
        check_second_factor(self.request, user, self.cleaned_data.get("code", ""))


class NewPasswordForm(Form):
    password = password_field(
        _("New password"),
        "new-password",
        help_text=_("At least 10 characters. You will also type it each time you sign."),
    )
    repeated = password_field(_("The new password again"), "new-password")

    def clean_repeated(self) -> None:
        if self.cleaned_data["repeated"] != self.data.get("password"):
            raise forms.ValidationError(_("The two passwords differ."))


class PasswordChangeForm(NewPasswordForm):
    old_password = password_field(_("Current password"))
    field_order = ["old_password"]


class SetUpForm(NewPasswordForm):
    LABORATORY = ("organisation", "subordination", "name", "accreditation", "city", "language", "time_zone")

    time_zone = _time_zone_field()
    layout = Layout(
        Fieldset(
            _("The laboratory, as the title page will name it"),
            side_by_side("organisation", "subordination"),
            side_by_side("name", "accreditation"),
            side_by_side("city", "language", "time_zone"),
        ),
        Fieldset(
            _("You, its administrator"),
            side_by_side("person_name", "position", "username"),
            side_by_side("password", "repeated"),
        ),
    )

    @classmethod
    def model_fields(cls) -> dict[str, forms.Field]:
        person = fields_of(Person, "username", "name", "position")
        person["username"].widget.attrs["autocomplete"] = "username"
        return fields_of(Laboratory, *cls.LABORATORY) | {"person_name": person.pop("name"), **person}


class LaboratoryForm(Form):
    version = version_field()
    time_zone = _time_zone_field()
    logo = forms.FileField(label=_("Logo"), required=False, help_text=_("PNG or JPEG, for the title page."))
    remove_logo = forms.BooleanField(label=_("Remove the logo"), required=False)
    layout = Layout(
        *(side_by_side(name, f"{name}_en") for name in Laboratory.WORDING),
        side_by_side("language", "time_zone"),
        side_by_side("site_address", "review_months"),
        "rounding",
        "logo",
        "remove_logo",
    )

    @classmethod
    def model_fields(cls) -> dict[str, forms.Field]:
        english = (f"{name}_en" for name in Laboratory.WORDING)
        fields = fields_of(
            Laboratory, *Laboratory.WORDING, *english, "language", "site_address", "review_months", "rounding"
        )
        fields["rounding"].required = False
        return fields

    def clean_rounding(self) -> str:
        """A form sent without it leaves it as it is."""
        return str(self.cleaned_data["rounding"] or self.initial["rounding"])

    def clean_logo(self) -> bytes | None:
        upload = self.cleaned_data["logo"]
        return logo_png(upload.read(), upload.name) if upload else None


class InvitationForm(Form):
    roles = forms.MultipleChoiceField(label=_("Roles"), choices=Role.choices, widget=forms.CheckboxSelectMultiple)
    layout = Layout(
        side_by_side("username", "email"),
        side_by_side("name", "name_en"),
        side_by_side("position", "position_en"),
        "roles",
    )

    @classmethod
    def model_fields(cls) -> dict[str, forms.Field]:
        return fields_of(Person, "username", "name", "position", "name_en", "position_en", "email")


class PersonForm(InvitationForm):
    version = version_field()
    is_active = forms.BooleanField(
        label=_("Active"), required=False, help_text=_("A deactivated person cannot sign in. Their signatures stand.")
    )
    layout = Layout(InvitationForm.layout, "is_active")


class PasswordForm(Form):
    password = password_field(_("Your password"))


class AuthenticatorForm(PasswordForm):
    code = code_field(_("The code that it shows"))
    field_order = ["code"]


class TokenForm(PasswordForm):
    @classmethod
    def model_fields(cls) -> dict[str, forms.Field]:
        fields = fields_of(Token, "name")
        fields["name"].widget.attrs["autocomplete"] = "off"  # Or a browser takes it for the user name.
        return fields


class OwnCertificateForm(PasswordForm):
    file = forms.FileField(label=_("Key and certificate (.p12 or .pfx)"))
    file_password = password_field(_("The file's password"), "off", required=False)
    field_order = ["file", "file_password"]


class IssuerForm(Form):
    file = forms.FileField(label=_("The issuer's root certificate (PEM or DER)"))
