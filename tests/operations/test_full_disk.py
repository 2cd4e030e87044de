"""A limit on the size of files stands in for a full disk: writes fail part of the way through."""

import sys

import psutil
import pytest
from rest_framework.authtoken.models import Token

from backfillplanner import backups
from tests.processes import status_of

resource = pytest.importorskip("resource", reason="needs POSIX limits")
# Under the limit Python would leave its compiled modules cut short, and later imports would fail on them.
NO_BYTECODE = {"PYTHONDONTWRITEBYTECODE": "1"}


def nearly_full():
    resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))


def test_commands_say_so_and_leave_the_earlier_files_whole(site, demo, tmp_path):
    version, disk = demo.version("traditional"), tmp_path / "disk"
    disk.mkdir()
    backups.write_backup(disk / "backup.zip")
    (disk / "case.json").write_text(version.case.model_dump_json(by_alias=True, exclude_none=True), encoding="utf-8")
    (disk / "plan.json").write_text(version.plan.model_dump_json(by_alias=True, exclude_none=True), encoding="utf-8")
    (disk / "plan.pdf").write_text("yesterday's")
    before = {path: path.read_bytes() for path in disk.iterdir()}

    for *command, file in [
        ("backup", "backup.zip"),
        ("export", "stopes", "stopes.xlsx"),
        ("report", disk / "case.json", disk / "plan.json", "-o", "plan.pdf"),
    ]:
        said = site.run(*command, disk / file, expect=2, preexec_fn=nearly_full, **NO_BYTECODE).stderr

        assert file in said
        assert "File too large" in said
        assert said.count("\n") == 1
        assert {path: path.read_bytes() for path in disk.iterdir()} == before


@pytest.mark.skipif(sys.platform != "linux", reason="needs to limit a process that is already running")
def test_downloads_need_no_disk(site, demo, viewer):
    version, token = demo.version("traditional"), Token.objects.create(user=viewer)
    server = site.serve("--no-worker", **NO_BYTECODE)

    server.process.rlimit(psutil.RLIMIT_FSIZE, (0, 0))

    for document in ("export.pdf", "export.xlsx"):
        address = f"{server.url}/api/v1/schedules/{version.pk}/{document}"
        assert status_of(address, Authorization=f"Token {token.key}") == 200
