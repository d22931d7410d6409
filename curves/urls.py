from django.urls import path

from curves.views import public, quoting

urlpatterns = [
    path("curve/", public.Curve.as_view(), name="curve"),
    path("curve/<date:date>/", public.Curve.as_view(), name="curve"),
    path("quotes/", quoting.Quotes.as_view(), name="quotes"),
    path("quotes/withdraw/", quoting.WithdrawQuotes.as_view(), name="quotes-withdraw"),
    path("quotes/template.<slug:kind>", quoting.QuoteTemplate.as_view(), name="quote-template"),
]
