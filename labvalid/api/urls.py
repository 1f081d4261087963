from collections.abc import Callable
from typing import Any

from django.urls import path
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_safe
from django.views.generic import RedirectView
from ninja import NinjaAPI, Swagger
from ninja.errors import ValidationErrorContext
from ninja.operation import Operation

from labvalid.api.access import PersonalToken
from labvalid.api.errors import REFUSALS, refused
from labvalid.api.views import evaluation, methods, protocols, validations
from labvalid.api.wire import ExactParser, ReadableRenderer
from labvalid.metrology import StudyError
from labvalid.metrology.kinds import explained

_DESCRIPTION = """\
For LIMS and scripts. Make a token on your account page, and give it to **Authorize**.

Numbers may be sent as JSON numbers or as strings, and keep their digits: `21.50` stays `21.50`.
Protocols are signed only by people, in the browser.
"""


class _Api(NinjaAPI):
    def get_openapi_operation_id(self, operation: Operation) -> str:
        return operation.view_func.__name__

    def validation_error_from_error_contexts(self, error_contexts: list[ValidationErrorContext[Any]]) -> Any:
        """Words a fault in a request as one in a study is worded."""
        errors = error_contexts[0].pydantic_validation_error.errors()
        in_body = error_contexts[0].model.__ninja_param_source__ == "body"
        for error in errors:
            # Without the name of the function's argument.
            error["loc"] = error["loc"][1:] if in_body else error["loc"][-1:]
            if not error["loc"] and error["type"] == "missing":
                return StudyError(_("The request needs a JSON object as its body."))
        return explained(errors)


class _Reference(Swagger):
    template = "api/reference.html"
    # Deep links are links inside buttons, which screen readers cannot tell apart.
    default_settings = Swagger.default_settings | {"deepLinking": False}


def _read_only(view: Callable[..., Any]) -> Any:
    return csrf_exempt(require_safe(view))


api = _Api(
    title="LabValid",
    version="1",
    description=_DESCRIPTION,
    urls_namespace="api",
    auth=PersonalToken(),
    parser=ExactParser(),
    renderer=ReadableRenderer(),
    docs=_Reference({"validatorUrl": None, "defaultModelsExpandDepth": 0}),
    docs_decorator=_read_only,
)
for refusal in REFUSALS:
    api.add_exception_handler(refusal, refused)
for module in (evaluation, methods, validations, protocols):
    api.add_router("", module.router)

urlpatterns = [path("", _read_only(RedirectView.as_view(pattern_name="api:openapi-view"))), path("", api.urls)]
