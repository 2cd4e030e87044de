"""Signing in and out, and what users change about themselves."""

from typing import Any

from django.conf import settings
from django.contrib.auth import views
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import AuthenticationForm
from django.core.validators import MaxLengthValidator
from django.http import HttpRequest, HttpResponse
from django.urls import path
from django.views import i18n
from django.views.decorators.http import require_POST

from backfillplanner.models import Preference
from backfillplanner.subscriptions import subscribe


class SignInForm(AuthenticationForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # A failed attempt is stored under its name, which must fit the column.
        self.fields["username"].validators.append(MaxLengthValidator(self.username_field.max_length))


class SignIn(views.LoginView):
    authentication_form = SignInForm


@login_not_required
@require_POST
def set_language(request: HttpRequest) -> HttpResponse:
    language = request.POST.get("language", "")
    if request.user.is_authenticated and language in dict(settings.LANGUAGES):
        Preference.objects.update_or_create(user=request.user, defaults={"language": language})
    return i18n.set_language(request)


urlpatterns = [
    path("login/", SignIn.as_view(), name="login"),
    path("logout/", login_not_required(views.LogoutView.as_view()), name="logout"),
    path("password_change/", views.PasswordChangeView.as_view(), name="password_change"),
    path("password_change/done/", views.PasswordChangeDoneView.as_view(), name="password_change_done"),
    path("e-mail/", subscribe, name="subscriptions"),
    path("language/", set_language, name="set_language"),
]
