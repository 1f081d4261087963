from django.urls import include, path

urlpatterns = [
    path("", include("labvalid.accounts.urls")),
    path("", include("labvalid.documents.urls")),
    path("", include("labvalid.instruments.urls")),
    path("", include("labvalid.methods.urls")),
    path("", include("labvalid.studies.urls")),
    path("", include("labvalid.validations.urls")),
    path("", include("labvalid.protocols.urls")),
    path("", include("labvalid.conformity.urls")),
    path("", include("labvalid.assurance.urls")),
    path("", include("labvalid.calculators.urls")),
    path("", include("labvalid.unsent.urls")),
    path("api/v1/", include("labvalid.api.urls")),
]

handler400 = "labvalid.web.error_pages.bad_request"
handler403 = "labvalid.web.error_pages.forbidden"
handler404 = "labvalid.web.error_pages.not_found"
handler500 = "labvalid.web.error_pages.server_error"
