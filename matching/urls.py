from django.urls import include, path

from matching.views import market, tickets, trades, trading

ticket_patterns = [
    path("order/", tickets.NewOrder.as_view(), name="ticket-order"),
    path("hit/<int:ref>/", tickets.NewHit.as_view(), name="ticket-hit"),
    path("sweep/", tickets.NewSweep.as_view(), name="ticket-sweep"),
    path("sweep/<int:ref>/", tickets.NewSweep.as_view(), name="ticket-sweep"),
    path("preview/", tickets.SweepPreview.as_view(), name="sweep-preview"),
    path("call/", tickets.NewCall.as_view(), name="ticket-call"),
    path("call/<int:call>/", tickets.JoinCall.as_view(), name="ticket-join"),
    path("orders/<int:pk>/amend/", tickets.Amend.as_view(), name="ticket-amend"),
    path("orders/<int:pk>/cancel/", tickets.Cancel.as_view(), name="ticket-cancel"),
    path("cancel-all/", tickets.CancelAll.as_view(), name="ticket-cancel-all"),
]

urlpatterns = [
    path("trading/", trading.Trading.as_view(), name="trading"),
    path("trading/<slug:book>/", trading.Trading.as_view(), name="trading"),
    path("orders/", market.Orders.as_view(), name="orders"),
    path("trading/<slug:book>/", include(ticket_patterns)),
    path("trades/", trades.Trades.as_view(), name="trades"),
    path("trades/register/", trades.Register.as_view(), name="trade-register"),
    path("trades/<str:code>/", trades.TradePage.as_view(), name="trade"),
    path("trades/<str:code>/confirm/", trades.Confirm.as_view(), name="trade-confirm"),
    path("trades/<str:code>/decline/", trades.Decline.as_view(), name="trade-decline"),
]
