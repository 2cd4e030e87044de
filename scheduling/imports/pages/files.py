"""Choosing a file to import, and downloading templates and exports."""

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from backfillplanner.errors import InputError
from backfillplanner.tabular import limits
from scheduling.access import Request, needs
from scheduling.forms.stopes import FillFilter
from scheduling.imports import mappings, uploads
from scheduling.imports.checklist import checklist
from scheduling.imports.importer import Importer, TableImporter
from scheduling.imports.job import SKIP
from scheduling.imports.kinds import KINDS
from scheduling.imports.kinds.stopes import Stopes
from scheduling.imports.pages.forms import UploadForm
from scheduling.imports.record_types import TYPES
from scheduling.models import Mapping

CONTENT_TYPES = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv; charset=utf-8",
    "json": "application/json",
}


def importer_for(request: Request, kind: str) -> Importer:
    if kind not in KINDS:
        raise Http404
    if not request.user.has_perms(KINDS[kind].permissions):
        raise PermissionDenied
    return KINDS[kind]()


@require_safe
@needs("view_fill")
def index(request: Request) -> HttpResponse:
    kinds = [(importer(), request.user.has_perms(importer.permissions)) for importer in KINDS.values()]
    return render(request, "imports/index.html", {"kinds": kinds, "checklist": checklist(request.user)})


def upload(request: Request, kind: str) -> HttpResponse:
    importer = importer_for(request, kind)
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    if form.is_valid():
        file = form.cleaned_data["file"]
        return redirect("imports:review", uploads.keep(request.user, kind, file.name, file.read()).pk)
    most = {"megabytes": limits.MAX_MEGABYTES, "rows": f"{limits.MAX_ROWS:,}"}
    context: dict[str, object] = {"importer": importer, "form": form}
    if isinstance(importer, TableImporter):
        form.fields["file"].help_text = _("Excel or CSV, up to %(megabytes)s MB and %(rows)s rows.") % most
        context |= {"columns": importer.usual_columns, "remembered": _remembered(importer)}
    return render(request, "imports/upload.html", context)


def _remembered(importer: TableImporter) -> list[tuple[Mapping, str]]:
    """Each mapping, with its meaning in words."""
    skipped = {SKIP: _("its rows are skipped")}
    words = {
        mappings.COLUMN: {column.key: column.label for column in importer.columns} | {"": _("it is ignored")},
        "type": {key: str(each.word) for key, each in TYPES.items()} | skipped,
        "unit": skipped,
    }
    stored = Mapping.objects.filter(kind=importer.kind)
    return [(mapping, words.get(mapping.topic, {}).get(mapping.ours, mapping.ours)) for mapping in stored]


@require_POST
def forget(request: Request, kind: str) -> HttpResponse:
    importer_for(request, kind)
    chosen = request.POST.get("mapping", "")
    if chosen.isdecimal() and len(chosen) < 19:
        Mapping.objects.filter(kind=kind, pk=int(chosen)).delete()
    return redirect("imports:upload", kind)


@require_safe
@needs("view_fill")
def download(request: Request, kind: str, format: str, template: bool = False) -> HttpResponse:
    if kind not in KINDS or format not in KINDS[kind].formats:
        raise Http404
    importer = Stopes(FillFilter(request.GET).fills()) if kind == Stopes.kind else KINDS[kind]()
    try:
        content = importer.write(format, template)
    except InputError as refusal:
        messages.error(request, str(refusal))
        return redirect("imports:index")
    ending = "template" if template else f"{importer.site.now().astimezone(importer.site.zone):%Y-%m-%d}"
    disposition = content_disposition_header(True, f"{kind}-{ending}.{format}")
    return HttpResponse(content, CONTENT_TYPES[format], headers={"Content-Disposition": disposition})
