from django.urls import include, path

from setfx.circulars.views import drafting, library, loading, regulation, steps
from setfx.circulars.views.feed import LibraryFeed
from setfx.web.views import Page

_ACTIONS: dict[str, type[Page]] = {
    "edit/": drafting.Edit,
    "article/": drafting.ChangeArticle,
    "articles/": loading.LoadArticles,
    "parameters/": drafting.SetParameters,
    "attach/": drafting.Attach,
    "remove/<str:key>/": drafting.Remove,
    "bulletin/": drafting.NewBulletin,
    "open/": steps.Open,
    "approve/": steps.Approve,
    "return/": steps.Return,
    "discard/": steps.Discard,
    "publish/": steps.Publish,
    "remind/": steps.Remind,
    "answer/<int:comment>/": steps.Answer,
    "comment/": library.MakeComment,
    "acknowledge/": library.Acknowledge,
    "pdf/": library.Document,
    "file/<str:key>/": library.Attachment,
}
_OF_ONE = [
    path(route, page.as_view(), name=f"circular-{route.partition('/')[0]}")
    for route, page in _ACTIONS.items()
]

urlpatterns = [
    path("circulars/", library.Library.as_view(), name="circulars"),
    path("circulars/feed.atom", LibraryFeed(), name="circular-feed"),
    path("circulars/new/", drafting.NewDraft.as_view(), name="circular-new"),
    path("circulars/founding/", drafting.Founding.as_view(), name="circular-founding"),
    path("circulars/import/", drafting.Import.as_view(), name="circular-import"),
    path("circulars/preview/", drafting.Preview.as_view(), name="circular-preview"),
    path("circulars/<int:pk>/", library.CircularPage.as_view(), name="circular"),
    path("circulars/<int:pk>/", include(_OF_ONE)),
    path("regulation/", regulation.Regulation.as_view(), name="regulation"),
    path("regulation/compare/", regulation.Comparison.as_view(), name="regulation-compare"),
    path("regulation/<str:number>/", regulation.ArticleHistory.as_view(), name="article"),
    path("parameters/", regulation.Parameters.as_view(), name="parameters"),
]
