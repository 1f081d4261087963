"""The address that refreshes a budget's rows while its formula is typed."""

from django.urls import path

from labvalid.studies.views import inputs

urlpatterns = [path("budget-rows/", inputs.budget_rows, name="budget_rows")]
