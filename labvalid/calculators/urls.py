from django.urls import path

from labvalid.calculators import imports, views

urlpatterns = [
    path("calculators/", views.calculators, name="calculators"),
    path("calculators/<slug:kind>/", views.calculator, name="calculator"),
    path("calculators/<slug:kind>/cells/", views.calculator_cells, name="calculator_cells"),
    path("calculators/<slug:kind>/measurand/", views.calculator_measurand, name="calculator_measurand"),
    path("calculators/<slug:kind>/reset/", views.calculator_reset, name="calculator_reset"),
    path("calculators/<slug:kind>/import/", imports.calculator_upload, name="calculator_upload"),
    path("calculator-imports/<int:pk>/", imports.calculator_import, name="calculator_import"),
    path("calculators/<slug:kind>/sheet/", views.calculator_sheet, name="calculator_sheet"),
]
