from django.urls import path

from matching.api import guards, market, orders, taking, trades

urlpatterns = [
    path("status/", market.Status.as_view()),
    path("reference-price/", market.Reference.as_view()),
    path("books/<str:book>/", market.Book.as_view()),
    path("books/<str:book>/tape/", market.Tape.as_view()),
    path("journals/<date:date>/", market.Journal.as_view()),
    path("orders/", orders.Orders.as_view()),
    path("orders/batch/", orders.OrderBatch.as_view()),
    path("orders/cancel-all/", orders.CancelAll.as_view()),
    path("orders/<int:id>/", orders.OneOrder.as_view()),
    path("order-caps/", guards.Caps.as_view()),
    path("kill-switch/", guards.KillSwitch.as_view()),
    path("hits/", taking.Hits.as_view()),
    path("sweeps/", taking.Sweeps.as_view()),
    path("sweeps/preview/", taking.SweepPreview.as_view()),
    path("sweeps/accumulated/", taking.AccumulatedSweeps.as_view()),
    path("calls/", taking.Calls.as_view()),
    path("calls/<int:id>/join/", taking.Join.as_view()),
    path("trades/", trades.Trades.as_view()),
    path("trades/<str:code>/", trades.OneTrade.as_view()),
    path("trades/<str:code>/confirm/", trades.Confirm.as_view()),
    path("trades/<str:code>/decline/", trades.Decline.as_view()),
    path("trades/<str:code>/clear/", trades.Clear.as_view()),
    path("trades/<str:code>/annul/", trades.Annul.as_view()),
    path("trades/<str:code>/correct/", trades.Correct.as_view()),
    path("trades/<str:code>/split/", trades.Split.as_view()),
    path("trades/<str:code>/requests/<str:kind>/", trades.Drop.as_view()),
    path("inbox/", trades.Inbox.as_view()),
    path("clients/", trades.Clients.as_view()),
]
