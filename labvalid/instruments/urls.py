"""The addresses of the pages for instruments and their calibrations."""

from django.urls import path

from labvalid.instruments import views

urlpatterns = [
    path("instruments/", views.instruments, name="instruments"),
    path("instruments/new/", views.instrument_create, name="instrument_create"),
    path("instruments/<int:pk>/", views.instrument, name="instrument"),
    path("instruments/<int:pk>/edit/", views.instrument_edit, name="instrument_edit"),
    path("instruments/<int:pk>/delete/", views.instrument_delete, name="instrument_delete"),
    path("instruments/<int:pk>/calibrations/new/", views.certificate_add, name="certificate_add"),
    path("calibrations/<int:pk>/", views.certificate_edit, name="certificate_edit"),
    path("calibrations/<int:pk>/delete/", views.certificate_remove, name="certificate_remove"),
]
