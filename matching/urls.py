from django.urls import path

from matching.views import market, trading

urlpatterns = [
    path("trading/", trading.Trading.as_view(), name="trading"),
    path("trading/<slug:book>/", trading.Trading.as_view(), name="trading"),
    path("orders/", market.Orders.as_view(), name="orders"),
    path("orders/<int:pk>/cancel/", trading.CancelOrder.as_view(), name="order-cancel"),
    path("trades/", market.Trades.as_view(), name="trades"),
]
