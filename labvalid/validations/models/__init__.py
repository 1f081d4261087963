"""The Django models of validations. Those of methods and instruments can be imported from here too."""

from labvalid.documents.models import State
from labvalid.instruments.models import Certificate, Instrument
from labvalid.methods.models import Factor, Method, RequiredStudy, Requirement, Scatter, Source
from labvalid.studies.inputs import KnownAs
from labvalid.validations.models.budgets import BudgetInput
from labvalid.validations.models.choices import Characteristic, FurtherStudy
from labvalid.validations.models.late_changes import Change, LateChange
from labvalid.validations.models.studies import PendingImport, Reading, Series, Study
from labvalid.validations.models.validations import Attachment, Conclusion, FileRole, Validation

__all__ = [
    "Attachment",
    "BudgetInput",
    "Certificate",
    "Change",
    "Characteristic",
    "Conclusion",
    "Factor",
    "FileRole",
    "FurtherStudy",
    "Instrument",
    "KnownAs",
    "LateChange",
    "Method",
    "PendingImport",
    "Reading",
    "RequiredStudy",
    "Requirement",
    "Scatter",
    "Series",
    "Source",
    "State",
    "Study",
    "Validation",
]
