"""Two requests at once, each with a connection of its own. The second is sent at the worst moment for the first."""

from concurrent.futures import ThreadPoolExecutor, wait

import pytest
from django.db import connection
from django.test import Client
from django.urls import reverse

from equipment.models import Maintenance, MeterReading, Outage, Refill
from scheduling.models import Run
from tests.api.conftest import Api

pytestmark = pytest.mark.django_db(transaction=True)

#: Long enough for the second request to finish, unless it has to wait for the first.
HEAD_START_SECONDS = 0.5
#: A query that comes between reading the stopes and reading the ledger.
MID_READING = 'FROM "scheduling_curelink"'


def interleaved(first, second, before):
    """Both answers. `second` is sent just before `first` makes the first query that holds the words `before`."""
    sent = []

    def send():
        try:
            return second()
        finally:
            connection.close()

    def pause(execute, sql, *rest):
        if before in sql and not sent:
            sent.append(elsewhere.submit(send))
            wait(sent, HEAD_START_SECONDS)
        return execute(sql, *rest)

    with ThreadPoolExecutor() as elsewhere, connection.execute_wrapper(pause):
        return first(), sent[0].result()


def posting(user, route, data, **headers):
    client = Api(user).client
    return lambda: client.post(f"/api/v1/{route}", data, headers=headers)


def signed_in(user):
    client = Client()
    client.force_login(user)
    return client


def finishing_a(mine, user):
    """It takes 800 t from the 1,000 t of M1."""
    record = {"started": mine.at(0), "finished": mine.at(13), "tonnes_placed": 800, "units": ["Team", "M1"]}
    api, route = Api(user), f"actuals/{mine.fill('A').pk}/"
    mine.set_clock(14)
    return lambda: api.put(route, record)


def stock_and_stopes(case):
    (stock,) = [unit["silo"]["stock_t"] for unit in case["units"] if unit["id"] == "M1"]
    return stock, "".join(sorted(stope["id"] for stope in case["stopes"]))


def test_a_run_never_has_a_stope_both_drawn_and_still_to_fill(small, planner):
    interleaved(posting(planner, "runs/", {}), finishing_a(small, planner), before=MID_READING)

    assert stock_and_stopes(Run.objects.get().case_data) == (1000, "ABCD")


def test_a_download_is_of_one_moment_and_holds_up_no_writer(small, planner):
    client, address = signed_in(planner), reverse("imports:export", args=["case", "json"])

    during, _ = interleaved(lambda: client.get(address), finishing_a(small, planner), before=MID_READING)

    assert stock_and_stopes(during.json()) == (1000, "ABCD")
    assert stock_and_stopes(client.get(address).json()) == (200, "BCD")


def test_of_two_bookings_that_overlap_one_is_stored(small, engineer):
    bookings = [{"unit": "M1", "start": small.at(start), "end": small.at(start + 12)} for start in (100, 104)]

    answers = interleaved(*(posting(engineer, "maintenance/", each) for each in bookings), before="INSERT INTO")

    assert [answer.status_code for answer in answers] == [201, 400]
    assert Maintenance.objects.get().start == small.at(100)


def test_the_admin_and_the_api_together_cannot_make_a_meter_run_backwards(small, engineer):
    small.set_clock(48)
    client, address = signed_in(engineer), reverse("admin:equipment_meterreading_add")
    earlier = {"unit": small.unit("M1").pk, "at": "2027-03-02T08:00", "meter_h": 5000}
    later = posting(engineer, "meter-readings/", {"unit": "M1", "at": small.at(30), "meter_h": 4000})

    answers = interleaved(lambda: client.post(address, earlier), later, before="INSERT INTO")

    assert [answer.status_code for answer in answers] == [302, 400]
    assert MeterReading.objects.get(meter_h__isnull=False).meter_h == 5000


def test_a_request_repeated_with_its_key_is_carried_out_once(small, planner):
    ask = posting(planner, "runs/", {"name": "March"}, idempotency_key="7f3a")

    first, second = interleaved(ask, posting(planner, "runs/", {"name": "March"}, idempotency_key="7f3a"), "INSERT")

    assert (first.status_code, first.content) == (second.status_code, second.content) == (201, ask().content)
    assert second["Idempotent-Replayed"] == "true"
    assert Run.objects.get().pk == first.json()["id"]


def test_a_key_belongs_to_one_user_and_to_one_request_that_succeeded(small, engineer, administrator):
    def refill(user, start, unit="M1"):
        booking = {"unit": unit, "start": small.at(start), "end": small.at(start + 10)}
        return posting(user, "refills/", booking, idempotency_key="1")().status_code

    assert refill(engineer, 100, unit="M9") == 400
    assert [refill(engineer, 100), refill(engineer, 100), refill(engineer, 200)] == [201, 201, 422]
    assert refill(administrator, 200) == 201
    assert Refill.objects.count() == 2


def test_a_double_click_makes_one_run_and_the_form_opened_again_another(small, planner):
    clients, address = [signed_in(planner), signed_in(planner)], reverse("generate")

    def opened():
        token = clients[0].get(address).context["csrf_token"]
        return {"start": "2027-03-01T08:00", "seconds": 10, "solver": "ga", "csrfmiddlewaretoken": str(token)}

    form = opened()
    first, second = interleaved(*(lambda each=each: each.post(address, form) for each in clients), before="INSERT")

    assert first.url == second.url == reverse("run", args=[Run.objects.get().pk])
    assert clients[0].post(address, opened()).url != first.url


def test_a_double_click_in_the_admin_makes_one_entry(small, engineer):
    client, address = signed_in(engineer), reverse("admin:equipment_outage_add")
    form = {"unit": small.unit("M1").pk, "start": "2027-03-05T08:00", "csrfmiddlewaretoken": "as on the page"}

    client.post(address, form)

    assert "The form was sent twice" in client.post(address, form, follow=True).text
    assert Outage.objects.count() == 1


def test_an_admin_list_counts_and_shows_its_rows_at_one_moment(small, planner, client):
    client.force_login(planner)
    in_transaction = []

    def note(execute, sql, *rest):
        if 'FROM "scheduling_fill"' in sql:
            in_transaction.append(connection.in_atomic_block)
        return execute(sql, *rest)

    with connection.execute_wrapper(note):
        client.get(reverse("admin:scheduling_fill_changelist"))

    assert set(in_transaction) == {True}
