from datetime import date

from django.urls.converters import StringConverter


class DateConverter:
    regex = r"[0-9]{4}-[0-9]{2}-[0-9]{2}"

    def to_python(self, value: str) -> date:
        return date.fromisoformat(value)

    def to_url(self, value: date | str) -> str:
        return str(value)


class MemberCodeConverter(StringConverter):
    regex = "[A-Z]{4}"
