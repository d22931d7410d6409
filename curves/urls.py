from django.urls import path

from curves.views import challenges, participation, public, quoting

urlpatterns = [
    path("curve/", public.Curve.as_view(), name="curve"),
    path("curve/history/", public.CurveHistory.as_view(), name="curve-history"),
    path("curve/methodology/", public.Methodology.as_view(), name="curve-methodology"),
    path("curve/<date:date>/challenge/", challenges.NewChallenge.as_view(), name="challenge-new"),
    path("challenges/", challenges.Challenges.as_view(), name="challenges"),
    path("challenges/<int:pk>/", challenges.ChallengePage.as_view(), name="challenge"),
    path("challenges/<int:pk>/uphold/", challenges.Uphold.as_view(), name="challenge-uphold"),
    path("curve/<date:date>/", public.Curve.as_view(), name="curve"),
    path("curve/<date:date>.<slug:kind>", public.CurveFile.as_view(), name="curve-file"),
    path("quotes/", quoting.Quotes.as_view(), name="quotes"),
    path("quotes/drafts/<int:pk>/", quoting.ReviewDraft.as_view(), name="quote-draft"),
    path("quotes/withdraw/", quoting.WithdrawQuotes.as_view(), name="quotes-withdraw"),
    path("quotes/template.<slug:kind>", quoting.QuoteTemplate.as_view(), name="quote-template"),
    path("submissions/", quoting.Sent.as_view(), name="submissions"),
    path("submissions/<int:pk>/", quoting.Receipt.as_view(), name="receipt"),
    path("participation/", participation.Participation.as_view(), name="participation"),
]
