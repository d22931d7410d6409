from django.urls import path

from reports.settlement.views import payments, positions

urlpatterns = [
    path("payments/", payments.Payments.as_view(), name="payments"),
    path("payments/rows/", payments.PaymentRows.as_view(), name="payment-rows"),
    path("positions/", positions.Positions.as_view(), name="positions"),
]
