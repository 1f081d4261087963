from django.urls import path

from labvalid.unsent import views

urlpatterns = [path("unsent/", views.unsent, name="unsent")]
