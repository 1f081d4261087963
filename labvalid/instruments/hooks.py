"""The question that the register of instruments asks of validations. `validations/apps.py` supplies the answer."""

from typing import Any

from django.db.models import QuerySet

from labvalid.instruments.models import Instrument
from labvalid.web.hooks import Hook

validations_using: Hook[[Instrument], "QuerySet[Any]"] = Hook()
"""Returns the validations whose series or budgets name the instrument."""
