from django.urls import include, path

from matching.views import (
    answers,
    correcting,
    guards,
    market,
    registering,
    tickets,
    trades,
    trading,
)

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
    path("caps/", guards.Guards.as_view(), name="guards"),
    path("caps/set/", guards.SetCaps.as_view(), name="guard-caps"),
    path("caps/stop/", guards.Stop.as_view(), name="guard-stop"),
    path("caps/lift/", guards.Lift.as_view(), name="guard-lift"),
    path("trades/", trades.Trades.as_view(), name="trades"),
    path("trades/register/", registering.Register.as_view(), name="trade-register"),
    path("trades/import/", registering.Import.as_view(), name="trade-import"),
    path("trades/import/apply/", registering.ApplyImport.as_view(), name="trade-import-apply"),
    path("trades/template.<slug:kind>", registering.Template.as_view(), name="trade-template"),
    path("inbox/", trades.Inbox.as_view(), name="inbox"),
    path("clients/", registering.Clients.as_view(), name="clients"),
    path("clients/add/", registering.AddClient.as_view(), name="client-add"),
    path("clients/<int:pk>/edit/", registering.EditClient.as_view(), name="client-edit"),
    path("trades/<str:code>/confirmation.pdf", trades.Confirmation.as_view(), name="trade-pdf"),
    path("trades/<str:code>/clear/", answers.Clear.as_view(), name="trade-clear"),
    path("trades/<str:code>/annul/", answers.Annul.as_view(), name="trade-annul"),
    path("trades/<str:code>/correct/", correcting.Correct.as_view(), name="trade-correct"),
    path("trades/<str:code>/split/", answers.Split.as_view(), name="trade-split"),
    path("trades/<str:code>/drop/<slug:kind>/", answers.Drop.as_view(), name="trade-drop"),
    path("trades/<str:code>/", trades.TradePage.as_view(), name="trade"),
    path("trades/<str:code>/confirm/", answers.Confirm.as_view(), name="trade-confirm"),
    path("trades/<str:code>/decline/", answers.Decline.as_view(), name="trade-decline"),
]
