from django.urls import path

from labvalid.assurance.views import evidence, history
from labvalid.conformity.models import Declaration, Statement
from labvalid.validations.models import Validation

urlpatterns = [
    path("history/", history.history, name="history"),
    path("validations/<int:pk>/history/", history.draft_history, {"model": Validation}, name="validation_history"),
    path("statements/<int:pk>/history/", history.draft_history, {"model": Statement}, name="statement_history"),
    path("declarations/<int:pk>/history/", history.draft_history, {"model": Declaration}, name="declaration_history"),
    path("protocols/<int:pk>/package.zip", evidence.protocol_package, name="protocol_package"),
    path("verify/", evidence.verification, name="verification"),
    path("selfcheck/", evidence.selfcheck, name="selfcheck"),
]
