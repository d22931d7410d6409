"""The routes of the API for orders, books and trades."""

from django.urls import path

from matching.api import guards, lifecycle, market, order_types, orders, trades

urlpatterns = [
    path("status/", market.Status.as_view()),
    path("reference-price/", market.Reference.as_view()),
    path("books/<str:book>/", market.Book.as_view()),
    path("books/<str:book>/tape/", market.Tape.as_view()),
    path("journals/<date:date>/", market.Journal.as_view()),
    # orders/ itself is first of all the project's routes.
    path("orders/batch/", orders.OrderBatch.as_view()),
    path("orders/cancel-all/", orders.CancelAll.as_view()),
    path("orders/<int:id>/", orders.OneOrder.as_view()),
    path("order-caps/", guards.Caps.as_view()),
    path("kill-switch/", guards.KillSwitch.as_view()),
    path("hits/", order_types.Hits.as_view()),
    path("sweeps/", order_types.Sweeps.as_view()),
    path("sweeps/preview/", order_types.SweepPreview.as_view()),
    path("sweeps/accumulated/", order_types.AccumulatedSweeps.as_view()),
    path("calls/", order_types.Calls.as_view()),
    path("calls/<int:id>/join/", order_types.Join.as_view()),
    path("trades/", trades.Trades.as_view()),
    path("trades/<str:code>/", trades.OneTrade.as_view()),
    path("trades/<str:code>/confirm/", trades.Confirm.as_view()),
    path("trades/<str:code>/decline/", trades.Decline.as_view()),
    path("trades/<str:code>/clear/", lifecycle.Clear.as_view()),
    path("trades/<str:code>/annul/", lifecycle.Annul.as_view()),
    path("trades/<str:code>/correct/", lifecycle.Correct.as_view()),
    path("trades/<str:code>/modify/", lifecycle.Modify.as_view()),
    path("trades/<str:code>/terminate/", lifecycle.Terminate.as_view()),
    path("trades/<str:code>/split/", lifecycle.Split.as_view()),
    path("trades/<str:code>/requests/<str:kind>/", lifecycle.Drop.as_view()),
    path("inbox/", trades.Inbox.as_view()),
    path("clients/", trades.Clients.as_view()),
]
