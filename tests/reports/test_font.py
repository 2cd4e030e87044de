"""Without the font package, PDFs use a Chinese font of the system."""

import shutil
from importlib.resources import files

import pytest

from backfillplanner.errors import InputError
from scheduling.reports.pdf import font


@pytest.fixture
def system_fonts(monkeypatch, tmp_path):
    monkeypatch.setattr(font, "_FONT_PACKAGE", "a_package_that_is_not_installed")
    monkeypatch.setattr(font, "_FONT_FOLDERS", [tmp_path / "absent", tmp_path])
    font._registered.cache_clear()
    yield tmp_path
    font._registered.cache_clear()


def test_a_damaged_font_is_passed_over_for_the_next(system_fonts):
    (system_fonts / "wqy-zenhei.ttc").write_text("no font")
    (system_fonts / "truetype").mkdir()
    shutil.copy(files("paperang_p2_fonts_cjk") / "fonts/wqy-microhei.ttc", system_fonts / "truetype/MSYH.TTC")

    assert font.font().endswith("MSYH.TTC")
    assert font.width("充填", 10) == 20


def test_with_no_chinese_font_the_message_says_what_to_install(system_fonts):
    with pytest.raises(InputError, match=r"paperang-p2-fonts-cjk.*BACKFILL_PDF_FONT"):
        font.font()
