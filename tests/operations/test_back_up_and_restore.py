import io
import json
import stat
import zipfile
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import pytest
from django.contrib.auth.models import User
from django.core.management import call_command
from django.db import connection

from backfillplanner import backups, in_use
from backfillplanner.errors import InputError
from scheduling.models import Level
from tests.processes import PATIENCE, POSTGRESQL_URL, needs_posix

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture(autouse=True)
def _own_data_folder(settings, tmp_path):
    settings.DATA_DIR = tmp_path / "data"


def contents(path):
    """Each table's rows and last id. Keys within a JSON value have no order in PostgreSQL."""
    with zipfile.ZipFile(path) as zipped:
        return {
            name: (table["last_id"], [json.loads(line) for line in zipped.open(f"tables/{name}.jsonl")])
            for name, table in json.loads(zipped.read("manifest.json"))["tables"].items()
        }


def small_backup(path, rows=([1, "old", "thing"],), **changes):
    """Of one table, as the oldest imaginable release would have written it."""
    manifest = {
        "format": "backfill-backup/1",
        "release": "0.1",
        "created": "2026-01-01T00:00:00Z",
        "migrations": [["contenttypes", "0001_initial"], ["contenttypes", "0002_remove_content_type_name"]],
        "tables": {"django_content_type": {"columns": ["id", "app_label", "model"], "rows": 1, "last_id": 1}},
    }
    with zipfile.ZipFile(path, "w") as zipped:
        zipped.writestr("manifest.json", json.dumps(manifest | changes))
        zipped.writestr("tables/django_content_type.jsonl", "".join(json.dumps(row) + "\n" for row in rows))
    return path


def restore(*arguments):
    call_command("restore", *arguments, stdout=io.StringIO())


def test_everything_comes_back_even_over_a_damaged_file(demo, planner, installation, tmp_path):
    demo.published("traditional", planner, name="三中段 =1+1 <b>\t")
    User.objects.update(last_login=datetime(2027, 3, 1, 0, 0, 0, 123456, UTC))
    Level.objects.create(name="deleted").delete()
    backups.write_backup(tmp_path / "first.zip")
    installation.data_dir.mkdir()
    (installation.data_dir / "backfill.sqlite3").write_bytes(b"not a database" * 1000)

    installation.run("restore", tmp_path / "first.zip", "--overwrite")
    installation.run("backup", tmp_path / "second.zip")

    assert contents(tmp_path / "second.zip") == contents(tmp_path / "first.zip")
    assert len(contents(tmp_path / "second.zip")["scheduling_scheduledfill"][1]) == 27
    assert POSTGRESQL_URL or next(installation.data_dir.glob("*.damaged-*")).read_bytes().startswith(b"not a")


def test_a_backup_is_of_one_moment_and_holds_up_no_writer(tmp_path):
    def write():
        User.objects.create(username="late")
        Level.objects.create(name="late")
        connection.close()

    def between_the_two_tables(execute, sql, *rest):
        if '"equipment_unit"."code"' in sql:
            with ThreadPoolExecutor() as elsewhere:
                elsewhere.submit(write).result(PATIENCE)
        return execute(sql, *rest)

    with connection.execute_wrapper(between_the_two_tables):
        backups.write_backup(tmp_path / "backup.zip")

    held = contents(tmp_path / "backup.zip")
    assert held["auth_user"][1] == held["scheduling_level"][1] == []
    assert Level.objects.get().name == "late"


def test_data_is_not_overwritten_unasked(viewer, tmp_path):
    with pytest.raises(InputError, match=r"holds data.*--overwrite"):
        restore(small_backup(tmp_path / "backup.zip"))

    assert User.objects.get() == viewer


@pytest.mark.parametrize("rows", [[], [[1, None, "thing"]], [[1, "too few"]]], ids=["missing", "null", "short"])
def test_a_restore_that_fails_half_way_changes_nothing_and_had_kept_a_copy(viewer, tmp_path, rows):
    with pytest.raises(InputError, match="nothing was changed"):
        restore(small_backup(tmp_path / "backup.zip", rows), "--overwrite")

    assert User.objects.get() == viewer
    (copy,) = (tmp_path / "data" / "backups").iterdir()
    assert len(contents(copy)["auth_user"][1]) == 1


def test_a_backup_of_a_newer_release_names_that_release(tmp_path):
    with pytest.raises(InputError, match=r"newer release \(9\.0\)"):
        restore(small_backup(tmp_path / "backup.zip", release="9.0", migrations=[["scheduling", "0099_later"]]))


@pytest.mark.parametrize(
    "spoil",
    [lambda data: data[:-30], lambda data: data.replace(b"thing", b"thong"), lambda data: b"", lambda data: b"a,b\n"],
    ids=["cut short", "one byte", "empty", "another file"],
)
def test_a_damaged_backup_is_refused(tmp_path, spoil):
    path = small_backup(tmp_path / "backup.zip")
    path.write_bytes(spoil(path.read_bytes()))

    with pytest.raises(InputError, match=r"backup\.zip is not a backup, or it is damaged"):
        restore(path, "--overwrite")


@pytest.mark.parametrize("length", [0, 3, 33, 5000, -1])
def test_a_backup_replaces_its_own_file_that_was_cut_short(tmp_path, length):
    path = tmp_path / "backup.zip"
    backups.write_backup(path)
    path.write_bytes(path.read_bytes()[:length])

    backups.write_backup(path)

    backups.check_backup(path)


def test_a_backup_spares_another_zip_file_that_was_cut_short(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "stopes.xlsx", "w") as zipped:
        zipped.writestr("xl/workbook.xml", "<workbook/>")
    path.write_bytes(path.read_bytes()[:-30])

    with pytest.raises(InputError, match="not an earlier backup"):
        backups.write_backup(path)


def test_nothing_is_restored_under_a_live_server_or_worker_and_none_starts_meanwhile(site, viewer, tmp_path):
    backup = small_backup(tmp_path / "backup.zip")
    server, worker = site.serve("--no-worker"), site.worker()

    for alive in (worker, server):
        with pytest.raises(InputError, match="A server or a worker is using the database"):
            restore(backup, "--overwrite")
        alive.kill()

    assert User.objects.get() == viewer
    with in_use.by_a_restore():
        assert "is being restored" in site.run("qcluster", expect=2).stderr


@needs_posix
def test_a_backup_is_private_and_replaces_only_an_earlier_backup(tmp_path):
    earlier, other = small_backup(tmp_path / "earlier.zip"), tmp_path / "stopes.csv"
    other.write_text("stope,level\n")

    backups.write_backup(earlier)
    with pytest.raises(InputError, match="not an earlier backup"):
        backups.write_backup(other)

    assert "auth_user" in contents(earlier)
    assert stat.S_IMODE(earlier.stat().st_mode) == 0o600
    assert other.read_text() == "stope,level\n"
