"""What outside scripts rely on. Add to these lists; never change or remove a line."""

import re
from importlib import import_module

import pytest
from django.core.management import get_commands, load_command_class
from django.urls import resolve
from rest_framework.authtoken.models import Token

from backfillplanner import cli
from scheduling.models import Run, Schedule
from tests.processes import ROOT

COMMANDS = {
    "solve": "CASE -o --solver ga exact paper traditional dispatch --seconds --generations --seed --workers --from "
    "--population --crossover-rate --mutation-rate",
    "verify": "CASE PLAN",
    "report": "CASE PLAN -o --sheets pour day crew --only",
    "fit": "FILE --json --location --threshold",
    "serve": "--demo --host --port --no-worker",
    "demo": "",
    "import": "stopes levels units readings records case FILE --dry-run --json",
    "export": "stopes levels units readings records case FILE --template",
    "backup": "FILE",
    "restore": "FILE --overwrite",
    "qcluster": "",
    "check": "--deploy",
    "migrate": "",
    "createsuperuser": "",
    "drf_create_token": "",
}
ROUTES = [
    "POST runs/",
    "GET runs/1/",
    "POST runs/1/cancel/",
    "GET schedules/1/",
    "POST schedules/1/approve/",
    "POST schedules/1/reject/",
    "POST schedules/1/publish/",
    "GET schedules/1/case/",
    "GET schedules/1/plan/",
    "GET schedules/1/export.pdf",
    "GET schedules/1/export.xlsx",
]


def help_of(command, capsys):
    if command not in cli.STANDALONE:
        return load_command_class(get_commands()[command], command).create_parser("", command).format_help()
    with pytest.raises(SystemExit):
        import_module(f"{cli.__name__}.{command}").run(["--help"])
    return capsys.readouterr().out


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_keeps_its_flags_and_the_manual_has_them(command, capsys):
    manual = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    promised = set(COMMANDS[command].split())

    assert promised <= set(re.findall(r"[\w-]+", help_of(command, capsys)))
    assert promised - {"--deploy"} | {command} <= set(re.findall(r"[\w-]+", manual))


@pytest.mark.parametrize("route", ROUTES)
def test_a_route_keeps_its_address_and_method(route):
    method, address = route.split()

    assert method.lower() in resolve(f"/api/v1/{address}").func.actions


def test_runs_and_versions_keep_their_states():
    assert Run.Status.values == ["queued", "running", "done", "failed", "cancelled"]
    assert Schedule.Status.values == ["draft", "approved", "rejected", "published", "superseded"]


def test_a_script_asks_for_a_run_with_a_token_and_gets_the_promised_keys(client, demo, planner):
    headers = {"Authorization": f"Token {Token.objects.create(user=planner).key}"}
    body = {"name": "March", "seconds": 1, "solver": "ga", "seed": 7, "start": "2027-03-01T08:00"}

    answer = client.post("/api/v1/runs/", body, content_type="application/json", headers=headers)

    assert answer.status_code == 201
    assert {"id": Run.objects.get().pk, "status": "queued", "schedule": None}.items() <= answer.json().items()
