"""The yardstick: a DRF view that inserts one row, behind the venue's middleware, with no login."""

from django.conf import settings
from django.db import connection, models
from django.urls import path

from setfx.wsgi import application

__all__ = ["application", "urlpatterns"]
settings.ROOT_URLCONF = __name__


def build():
    from rest_framework import generics, serializers

    class Row(models.Model):  # noqa: DJ008
        client_id = models.CharField(max_length=64)
        book = models.CharField(max_length=10)
        side = models.CharField(max_length=4)
        price = models.DecimalField(max_digits=10, decimal_places=2)
        amount = models.BigIntegerField()

        class Meta:
            app_label = "bare"

    class RowSerializer(serializers.ModelSerializer):
        class Meta:
            model = Row
            fields = "__all__"

    class Insert(generics.CreateAPIView):
        authentication_classes = permission_classes = throttle_classes = ()
        serializer_class = RowSerializer

    with connection.schema_editor() as editor:
        editor.execute("SELECT pg_advisory_xact_lock(1)")  # each web worker comes here
        if Row._meta.db_table not in connection.introspection.table_names():
            editor.create_model(Row)
    return [path("api/v1/orders/", Insert.as_view())]


urlpatterns = build()
