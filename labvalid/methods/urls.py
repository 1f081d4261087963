"""The addresses of the pages for methods and their requirements."""

from django.urls import path

from labvalid.methods import views

urlpatterns = [
    path("methods/", views.methods, name="methods"),
    path("methods/new/", views.method_create, name="method_create"),
    path("methods/<int:pk>/", views.method, name="method"),
    path("methods/<int:pk>/edit/", views.method_edit, name="method_edit"),
    path("methods/<int:pk>/new-version/", views.method_copy, name="method_copy"),
    path("methods/<int:pk>/delete/", views.method_delete, name="method_delete"),
    path("methods/<int:pk>/limits/new/", views.requirement_form, name="requirement_add"),
    path("methods/<int:pk>/limits/<int:part>/", views.requirement_form, name="requirement_edit"),
    path("methods/<int:pk>/factors/new/", views.factor_form, name="factor_add"),
    path("methods/<int:pk>/factors/<int:part>/", views.factor_form, name="factor_edit"),
    path("methods/<int:pk>/required-studies/new/", views.required_study_add, name="required_study_add"),
    path("required-studies/<int:pk>/delete/", views.required_study_remove, name="required_study_remove"),
    path("limits/<int:pk>/delete/", views.requirement_remove, name="requirement_remove"),
    path("factors/<int:pk>/delete/", views.factor_remove, name="factor_remove"),
]
