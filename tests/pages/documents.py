"""What a downloaded document says."""

from io import BytesIO

import openpyxl

from tests.reports.reading import pages_of


def pdf_pages(download):
    return [" ".join(page.split()) for page in pages_of(download.getvalue())]


def sheet_rows(download, sheet):
    return list(openpyxl.load_workbook(BytesIO(download.getvalue()))[sheet].values)
