"""What can be tried of Windows' ways on any system. Its own libraries are stood in for."""

import ctypes
import logging
import signal
import time
from types import SimpleNamespace

import pytest

from backfillplanner import cli, log, windows
from tests.processes import needs_posix, wait_for


@pytest.fixture
def on_windows(monkeypatch):
    monkeypatch.setattr(windows, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(ctypes, "WINFUNCTYPE", ctypes.CFUNCTYPE, raising=False)
    return lambda load: monkeypatch.setattr(ctypes, "WinDLL", load, raising=False)


def test_without_the_visual_cpp_runtime_a_command_says_what_to_install(on_windows, monkeypatch, capsys):
    def missing(name):
        raise FileNotFoundError(name)

    on_windows(missing)
    monkeypatch.setattr("sys.argv", ["backfillplanner", "solve", "case.json"])

    with pytest.raises(SystemExit, match="2"):
        cli.main()

    assert "Microsoft Visual C++ Redistributable is missing" in capsys.readouterr().err


def test_closing_the_console_acts_as_ctrl_c_but_a_user_who_signs_out_does_not(on_windows, monkeypatch):
    handlers, heard = [], []
    on_windows(lambda _name: SimpleNamespace(SetConsoleCtrlHandler=lambda handler, _add: handlers.append(handler)))
    monkeypatch.setattr(windows, "_CLOSING_SECONDS", 0)
    windows.treat_closing_as_ctrl_c()
    usual = signal.signal(signal.SIGINT, lambda number, _frame: heard.append(number))
    try:
        signs_out, closes = handlers[0](5), handlers[0](2)
        wait_for(lambda: heard, "the signal")
    finally:
        signal.signal(signal.SIGINT, usual)

    assert (signs_out, closes, heard) == (False, True, [signal.SIGINT])


@needs_posix
def test_the_log_is_in_utc_whatever_the_zone_of_the_process(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "CST-8")
        time.tzset()
        line = log.LinesInUtc().format(logging.makeLogRecord({"created": 0, "msecs": 0}))
    time.tzset()

    assert line.startswith("1970-01-01 00:00:00,000Z")
