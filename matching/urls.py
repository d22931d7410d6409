from django.urls import path

from matching.views import market, trades, trading

urlpatterns = [
    path("trading/", trading.Trading.as_view(), name="trading"),
    path("trading/<slug:book>/", trading.Trading.as_view(), name="trading"),
    path("orders/", market.Orders.as_view(), name="orders"),
    path("orders/<int:pk>/cancel/", trading.CancelOrder.as_view(), name="order-cancel"),
    path("trades/", trades.Trades.as_view(), name="trades"),
    path("trades/register/", trades.Register.as_view(), name="trade-register"),
    path("trades/<str:code>/", trades.TradePage.as_view(), name="trade"),
    path("trades/<str:code>/confirm/", trades.Confirm.as_view(), name="trade-confirm"),
    path("trades/<str:code>/decline/", trades.Decline.as_view(), name="trade-decline"),
]
