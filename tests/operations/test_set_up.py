"""What the environment sets, and what an operator is told of a mistake in it."""

import socket
import stat
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.core.checks import run_checks

from backfillplanner import environment
from backfillplanner.errors import InputError
from tests.processes import needs_posix

PRODUCT = {"DJANGO_SETTINGS_MODULE": "backfillplanner.settings"}


def test_processes_that_start_together_share_one_key_and_sites_do_not(tmp_path):
    first, second = (environment.prepare_folder(tmp_path / name) for name in ("first", "second"))

    with ThreadPoolExecutor(8) as pool:
        (key,) = set(pool.map(environment.secret_key, [first] * 8))

    assert len(key) >= 50
    assert key == environment.secret_key(first) != environment.secret_key(second)
    assert [path.name for path in first.iterdir()] == ["secret_key"]


def test_an_empty_key_file_is_filled(tmp_path):
    (tmp_path / "secret_key").touch()

    assert len(environment.secret_key(tmp_path)) >= 50


@needs_posix
def test_behind_https_the_deployment_check_is_clean_and_the_key_is_private(installation):
    behind_proxy = {"BACKFILL_HTTPS": "1", "BACKFILL_ALLOWED_HOSTS": "backfill.example"}

    done = installation.run("check", "--deploy", "--fail-level=WARNING", **behind_proxy, **PRODUCT)

    assert "no issues (0 silenced)" in done.stdout
    assert stat.S_IMODE(installation.data_dir.stat().st_mode) == 0o700
    assert stat.S_IMODE((installation.data_dir / "secret_key").stat().st_mode) == 0o600


@pytest.mark.parametrize(
    "url",
    [
        "nonsense",
        "mysql://me:hunter2@localhost/mine",
        "postgres://me:hunter2@localhost:x/a",
        *(f"postgres://me:a@b{sign}hunter2@localhost/mine" for sign in "/?#"),
    ],
)
def test_a_bad_database_url_is_refused_without_repeating_its_password(monkeypatch, tmp_path, url):
    monkeypatch.setenv("DATABASE_URL", url)

    with pytest.raises(InputError, match="DATABASE_URL") as refusal:
        environment.database(tmp_path)

    assert "hunter2" not in str(refusal.value)


def test_a_percent_encoded_password_is_read(monkeypatch, tmp_path):
    monkeypatch.setenv("DATABASE_URL", "postgres://me:%40%2F%3F%23%25@localhost/mine")

    assert environment.database(tmp_path)["PASSWORD"] == "@/?#%"


def test_a_data_folder_that_cannot_be_made_is_named(tmp_path):
    (tmp_path / "file").touch()

    with pytest.raises(InputError, match=r"file.data.*BACKFILL_DATA_DIR"):
        environment.prepare_folder(tmp_path / "file" / "data")


def test_a_switch_that_is_neither_on_nor_off_is_not_guessed(monkeypatch):
    monkeypatch.setenv("BACKFILL_HTTPS", "maybe")

    with pytest.raises(InputError, match="BACKFILL_HTTPS"):
        environment.flag("BACKFILL_HTTPS")


@pytest.mark.parametrize(("host", "faults"), [("https://mine.example", 1), ("mine:8000", 1), ("mine", 0), ("[::1]", 0)])
def test_a_host_name_with_scheme_or_port_is_explained(settings, host, faults):
    settings.ALLOWED_HOSTS = [host]

    assert [message.id for message in run_checks(tags=["security"])] == ["backfillplanner.E001"] * faults


def test_a_database_that_was_never_migrated_is_one_message(installation):
    done = installation.run("drf_create_token", "planner", expect=2)

    assert done.stderr.endswith("Run: backfillplanner migrate\n")
    assert done.stderr.count("\n") == 1


def test_a_database_that_does_not_answer_is_one_message(installation):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        url = f"postgres://me:hunter2@127.0.0.1:{deaf.getsockname()[1]}/mine"

        done = installation.run("serve", "--port", "0", expect=2, DATABASE_URL=url)

    assert done.stderr.startswith("Cannot use the database mine (127.0.0.1:")
    assert done.stderr.count("\n") == 1
    assert "hunter2" not in done.stderr
