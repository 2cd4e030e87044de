"""The page on which users ask for e-mail."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from backfillplanner.models import Subscription


class SubscriptionForm(forms.Form):
    email = forms.EmailField(label=_("Your e-mail address"), required=False, max_length=254)
    events = forms.MultipleChoiceField(
        label=_("Send me a message when"),
        required=False,
        choices=Subscription.Event.choices,
        widget=forms.CheckboxSelectMultiple,
    )

    def clean(self) -> None:
        if self.cleaned_data.get("events") and self.cleaned_data.get("email") == "":
            self.add_error("email", gettext("Give the address to which the messages should go."))


def subscribe(request: Any) -> HttpResponse:
    user = request.user
    chosen = Subscription.objects.filter(user=user)
    initial = {"email": user.email, "events": [each.event for each in chosen]}
    form = SubscriptionForm(request.POST if request.method == "POST" else None, initial=initial)
    if form.is_valid():
        user.email = form.cleaned_data["email"]
        user.save(update_fields=["email"])
        chosen.delete()
        Subscription.objects.bulk_create(Subscription(user=user, event=e) for e in set(form.cleaned_data["events"]))
        messages.success(request, gettext("Your choice of e-mail messages is saved."))
        return redirect("subscriptions")
    return render(request, "registration/subscriptions.html", {"form": form, "mail_server": settings.EMAIL_HOST})
