from django.urls import path

from equipment import views

urlpatterns = [path("fleet/", views.fleet, name="fleet")]
