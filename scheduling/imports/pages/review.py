"""From an uploaded file to saved rows: its columns, its questions, its preview."""

from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from backfillplanner.errors import InputError
from backfillplanner.middleware import own_transactions
from backfillplanner.tabular.layout import ColumnsMissing
from backfillplanner.tabular.questions import Undecided
from scheduling.access import Request
from scheduling.forms.base import posted
from scheduling.imports import mappings
from scheduling.imports.checklist import checklist
from scheduling.imports.importer import Importer, TableImporter
from scheduling.imports.pages.files import importer_for
from scheduling.imports.pages.forms import AnswersForm, ColumnsForm
from scheduling.imports.preview import Action, Preview
from scheduling.imports.running import run_import
from scheduling.models import Upload

ROWS_A_PAGE = 100
BADGES = {Action.FAULTY: "error", Action.NEW: "success", Action.CHANGED: "info", Action.SKIPPED: "warning"}
WHERE_IT_SHOWS = {"stopes": "stopes", "units": "fleet", "readings": "fleet", "records": "fleet", "case": "overview"}


def of_upload(view: Callable[[Request, Upload, Importer], HttpResponse]) -> Callable[[Request, UUID], HttpResponse]:
    """Give the view the user's own upload, and show why if it cannot be read."""

    @own_transactions
    @wraps(view)
    def with_upload(request: Request, pk: UUID) -> HttpResponse:
        if not (upload := Upload.objects.filter(pk=pk, user=request.user).first()):
            messages.info(request, _("That file has been saved or discarded. To import it again, choose it again."))
            return redirect("imports:index")
        importer = importer_for(request, upload.kind)
        try:
            return view(request, upload, importer)
        except InputError as refusal:
            return _page(request, "refused", upload, importer, refusal=str(refusal))

    return with_upload


def _page(request: Request, name: str, upload: Upload, importer: Importer, **context: Any) -> HttpResponse:
    context |= {"upload": upload, "importer": importer, "has_columns": isinstance(importer, TableImporter)}
    return render(request, f"imports/{name}.html", context)


def _run(request: Request, upload: Upload, importer: Importer, **options: Any) -> Preview:
    return run_import(importer, bytes(upload.content), upload.name, upload.answers, request.user, **options)


def _store(upload: Upload, answers: dict[str, str]) -> HttpResponse:
    Upload.objects.filter(pk=upload.pk).update(answers=answers)
    return redirect("imports:review", upload.pk)


@of_upload
def review(request: Request, upload: Upload, importer: Importer) -> HttpResponse:
    preview = None
    try:
        preview = _run(request, upload, importer, dry_run=True)
        form = AnswersForm(posted(request), preview.settled, preview.settled)
    except ColumnsMissing as missing:
        assert isinstance(importer, TableImporter)
        return _columns_page(request, upload, importer, missing)
    except Undecided as undecided:
        form = AnswersForm(posted(request), undecided.questions, {})
    if form.is_valid():
        # Remembered at once, or whoever corrects a faulty row in the file would have to say it all again.
        mappings.remember_codes(upload.kind, form.answers)
        return _store(upload, _with(upload.answers, form.answers))
    if preview is None:
        return _page(request, "questions", upload, importer, form=form)
    return _page(request, "preview", upload, importer, form=form, preview=preview, **_rows(request, preview))


def _with(answers: dict[str, str], new: dict[str, str]) -> dict[str, str]:
    """Another sheet or encoding has other headings."""
    if any(key in answers and answers[key] != new.get(key, answers[key]) for key in ("sheet", "encoding")):
        answers = {key: answer for key, answer in answers.items() if not key.startswith("column:")}
    return answers | new


def _rows(request: Request, preview: Preview) -> dict[str, Any]:
    tabs = [(action, preview.counts[action]) for action in Action if preview.counts[action]]
    chosen = request.GET.get("show", Action.FAULTY)
    lines = [line for line in preview.lines if line.action == chosen]
    page = Paginator(lines or preview.lines, ROWS_A_PAGE).get_page(request.GET.get("page"))
    return {
        "tabs": tabs,
        "chosen": chosen if lines else "all",
        "page": page,
        "rows": [(line, BADGES.get(line.action, "")) for line in page],
        "faulty": preview.counts[Action.FAULTY],
    }


@of_upload
def match_columns(request: Request, upload: Upload, importer: Importer) -> HttpResponse:
    if isinstance(importer, TableImporter):
        with suppress(Undecided):
            return _columns_page(request, upload, importer)
    return redirect("imports:review", upload.pk)


def _columns_page(
    request: Request, upload: Upload, importer: TableImporter, missing: ColumnsMissing | None = None
) -> HttpResponse:
    content = bytes(upload.content)
    layout = importer.layout(content, upload.name, upload.answers)
    form = ColumnsForm(posted(request), layout, [column.key for column in importer.usual_columns])
    if form.is_valid():
        answers = upload.answers | form.answers
        mappings.remember_columns(upload.kind, importer.layout(content, upload.name, answers))
        return _store(upload, answers)
    keys = {question.key.removeprefix("column:") for question in missing.questions} if missing else set()
    lacking = [column.label for column in layout.columns if column.key in keys]
    return _page(request, "columns", upload, importer, form=form, layout=layout, lacking=lacking)


@require_POST
@of_upload
def save(request: Request, upload: Upload, importer: Importer) -> HttpResponse:
    was_set_up = checklist(request.user).complete
    preview = None
    with suppress(Undecided):
        preview = _run(request, upload, importer, seen=request.POST.get("seen", ""))
    if not (preview and preview.saved):
        messages.warning(request, _("Nothing was saved: the site’s data changed after the preview. Look at it again."))
        return redirect("imports:review", upload.pk)
    upload.delete()
    messages.success(
        request, _("%(file)s is imported. %(summary)s") % {"file": upload.name, "summary": preview.summary}
    )
    return redirect(WHERE_IT_SHOWS.get(upload.kind, "imports:index") if was_set_up else "imports:checklist")


@require_POST
@of_upload
def restart(request: Request, upload: Upload, importer: Importer) -> HttpResponse:
    return _store(upload, {})


@require_POST
@of_upload
def discard(request: Request, upload: Upload, importer: Importer) -> HttpResponse:
    upload.delete()
    return redirect("imports:upload", upload.kind)
