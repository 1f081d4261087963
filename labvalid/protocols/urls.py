from django.urls import path

from labvalid.documents.urls import document_urls
from labvalid.documents.views.signing import document_of
from labvalid.protocols.procedure import PROTOCOL
from labvalid.protocols.views import lists, protocol
from labvalid.validations.services import validation_revise

urlpatterns = [
    path("", lists.home, name="home"),
    path("protocols/", lists.register, name="register"),
    *document_urls(PROTOCOL, "validations", "protocols", validation_revise),
    path("validations/<int:pk>/protocol/", document_of, {"procedure": PROTOCOL}, name="protocol_of"),
    path("protocols/<int:pk>/studies/<int:study>.<table:extension>", protocol.protocol_data, name="protocol_data"),
    path("protocols/<int:pk>/review/", protocol.protocol_review, name="protocol_review"),
    path("protocols/<int:pk>/file-a-signature/", protocol.signature_file, name="signature_file"),
    path("filed-signatures/<int:pk>/", protocol.filed_signature, name="filed_signature"),
]
