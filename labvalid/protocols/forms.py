from django import forms
from django.utils.translation import gettext_lazy as _

from labvalid.web.forms import Form, TypedDateField


class ReviewForm(Form):
    seen = forms.CharField(widget=forms.HiddenInput, required=False)
    review_on = TypedDateField(label=_("Next review"), help_text=_("A date, such as 31.12.2029."))
    comment = forms.CharField(label=_("What the review found"), max_length=5000, widget=forms.Textarea)


class FilingForm(Form):
    file = forms.FileField(label=_("The signature (.p7s or .asice)"))
