from django.urls import path

from scheduling.imports.pages import files, review, set_up

app_name = "imports"
urlpatterns = [
    path("", files.index, name="index"),
    path("set-up/", set_up.show_checklist, name="checklist"),
    path("set-up/site/", set_up.name_site, name="site"),
    path("set-up/steps/", set_up.choose_steps, name="steps"),
    path("set-up/levels/", set_up.add_levels, name="levels"),
    path("files/<uuid:pk>/", review.review, name="review"),
    path("files/<uuid:pk>/columns/", review.match_columns, name="columns"),
    path("files/<uuid:pk>/save/", review.save, name="save"),
    path("files/<uuid:pk>/restart/", review.restart, name="restart"),
    path("files/<uuid:pk>/discard/", review.discard, name="discard"),
    path("<slug:kind>/", files.upload, name="upload"),
    path("<slug:kind>/forget/", files.forget, name="forget"),
    path("<slug:kind>/template.<slug:format>", files.download, {"template": True}, name="template"),
    path("<slug:kind>/export.<slug:format>", files.download, name="export"),
]
