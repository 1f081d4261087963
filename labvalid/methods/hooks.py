"""The questions that a method asks of its validations. `validations/apps.py` supplies the answers."""

from collections.abc import Sequence
from contextlib import AbstractContextManager

from labvalid.accounts.models import Person
from labvalid.methods.models import Method
from labvalid.web.hooks import Hook
from labvalid.web.records import Record

has_results: Hook[[Method], bool] = Hook()
"""Tells whether any validation of the method has results, so that easing a requirement is a late change."""

watching_method: Hook[[Person, Method, str], AbstractContextManager[None]] = Hook()
"""Encloses a change of the method, and lists whatever that eases as a late change with the given reason."""

changes_without_reason: Hook[[Method], Sequence[Record]] = Hook()
"""Returns the late changes whose reasons the method's page asks for."""
