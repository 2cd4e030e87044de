"""E-mail, through a real SMTP server on this machine."""

import email
import email.policy
import socket

import pytest
from aiosmtpd.controller import Controller
from django.utils import timezone
from django_q.models import OrmQ, Task
from django_q.models import Schedule as Timer

from backfillplanner import environment
from backfillplanner.errors import InputError
from backfillplanner.models import Preference, SiteSettings, Subscription
from equipment.models import Outage
from scheduling import services
from scheduling.worker.jobs import mail, outcomes, schedules
from tests.pages.screen import Visitor
from tests.processes import wait_for


class Postbox:
    def __init__(self):
        self.messages, self.refused = [], set()

    async def handle_DATA(self, _server, _session, envelope):
        if self.refused & set(envelope.rcpt_tos):
            return "452 The mailbox is full"
        self.messages.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"

    def take(self, count):
        wait_for(lambda: len(self.messages) >= count, f"{count} messages")
        taken, self.messages = self.messages, []
        return taken


@pytest.fixture
def postbox(settings):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT, settings.DEFAULT_FROM_EMAIL = "127.0.0.1", port, "backfill@mine.example"
    postbox = Postbox()
    postbox.variables = {
        "BACKFILL_MAIL_SERVER": f"smtp://127.0.0.1:{port}",
        "BACKFILL_MAIL_FROM": "backfill@mine.example",
    }
    server = Controller(postbox, "127.0.0.1", port, server_hostname="localhost", ready_timeout=60)
    server.start()
    yield postbox
    server.stop()


def subscribe(user, *events):
    Visitor(user).visit("subscriptions").press("Save", email=f"{user.username}@mine.example", events=list(events))


def test_those_who_ask_hear_of_a_draft_its_publication_and_once_of_its_breaking(site, postbox, small, planner, viewer):
    subscribe(planner, "draft", "broken")
    subscribe(viewer, "published")
    Preference.objects.create(user=viewer, language="zh-hans")
    site.worker(**postbox.variables, BACKFILL_SITE_ADDRESS="https://backfill.example/")

    version = small.version("traditional")
    (message,) = postbox.take(1)
    assert (message["To"], message["From"]) == ("planner@mine.example", "backfill@mine.example")
    assert message["Subject"].endswith("Version 1 awaits approval")
    assert f"https://backfill.example/schedules/{version.pk}/" in message.get_content()

    services.publish(services.approve(version, planner), planner)
    (message,) = postbox.take(1)
    assert (message["To"], message["Subject"][-8:]) == ("viewer@mine.example", "版本 1 已发布")

    Outage.objects.create(unit=small.unit("Team"), start=small.at(18), end=small.at(30))
    Timer.objects.filter(name="check").update(next_run=timezone.now())
    (message,) = postbox.take(1)
    assert message["Subject"].endswith("no longer holds")
    assert "Team" in message.get_content()

    schedules.start_now("check")
    wait_for(lambda: not OrmQ.objects.exists(), "the second check")
    assert postbox.messages == []


def test_a_message_that_is_refused_is_reported_and_later_sent_to_that_user_alone(site, postbox, small, planner, viewer):
    subscribe(planner, "published")
    subscribe(viewer, "published")
    postbox.refused = {"planner@mine.example"}
    small.published("traditional")
    site.worker(**postbox.variables)

    (failure,) = wait_for(outcomes.failures, "the failure")
    assert "planner@mine.example" in failure.report
    assert "The mailbox is full" in failure.report

    postbox.refused = set()
    Timer.objects.filter(name=None).update(next_run=timezone.now())
    wait_for(Task.objects.filter(group="mail", success=True).exists, "the second try")
    assert [message["To"] for message in postbox.take(2)] == ["viewer@mine.example", "planner@mine.example"]
    assert not outcomes.failures()


def test_nobody_hears_old_news_and_one_who_has_left_hears_nothing(postbox, small, planner, viewer):
    subscribe(planner, "draft", "published")
    subscribe(viewer, "published")
    viewer.groups.clear()
    version = small.published("traditional")

    mail.send_news("draft", version.pk)
    mail.send_news("published", version.pk)

    assert [(each["To"], each["Subject"][-9:]) for each in postbox.take(1)] == [("planner@mine.example", "published")]


def test_only_a_message_that_is_sent_clears_a_failure(postbox, small, planner):
    subscribe(planner, "draft")
    version = small.published("traditional")

    def store(result, success=True):
        now = timezone.now()
        Task.objects.create(id=str(now), group="mail", started=now, stopped=now, result=result, success=success)

    store("The server refuses", success=False)
    store(mail.send_news("draft", version.pk))
    store(mail.send_news("published", version.pk))
    assert [failure.report for failure in outcomes.failures()] == ["The server refuses"]

    store(mail.send_test(planner.pk))
    assert not outcomes.failures()


def test_the_sites_name_adds_no_header_to_a_message(postbox, planner):
    SiteSettings(pk=1, name="三山岛\r\nBcc: other@mine.example").save()
    subscribe(planner)

    mail.send_test(planner.pk)

    (message,) = postbox.take(1)
    assert message["Subject"].strip() == "[三山岛 Bcc: other@mine.example] Test message"
    assert "Bcc" not in message


def test_messages_need_an_address_and_the_page_says_when_there_is_no_server(viewer):
    page = Visitor(viewer).visit("subscriptions").press("Save", events=["draft"])

    assert "Give the address" in page
    assert "No mail server is set" in page
    assert not Subscription.objects.exists()


@pytest.mark.parametrize("address", ["mail.example", "smtp://me:hunter2@mail:x", "smtp://me:a#hunter2@mail", "smtp://"])
def test_a_bad_mail_server_is_refused_without_repeating_its_password(monkeypatch, address):
    monkeypatch.setenv("BACKFILL_MAIL_SERVER", address)

    with pytest.raises(InputError, match="BACKFILL_MAIL_SERVER cannot be read") as refusal:
        environment.mail_server()

    assert "hunter2" not in str(refusal.value)


def test_a_mail_server_with_a_password_is_read(monkeypatch):
    monkeypatch.setenv("BACKFILL_MAIL_SERVER", "smtps://me%40mine.example:a%23b@mail.example")
    monkeypatch.setenv("BACKFILL_MAIL_FROM", "me@mine.example")

    assert environment.mail_server() == ("smtps", "mail.example", 465, "me@mine.example", "a#b", "me@mine.example")
