from django.urls import path

from labvalid.studies.views import inputs

urlpatterns = [path("budget-rows/", inputs.budget_rows, name="budget_rows")]
