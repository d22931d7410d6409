"""Filters of a list that take their dates as the venue's forms do."""

import django_filters

from setfx.core.forms import DateField, DateTimeField


class DateFilter(django_filters.DateFilter):
    field_class = DateField


class MomentFilter(django_filters.DateTimeFilter):
    field_class = DateTimeField
