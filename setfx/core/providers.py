"""How a lower app asks a question that only a higher one can answer. A signal only tells."""

from collections.abc import Callable
from typing import Generic, ParamSpec, TypeVar

from django.core.exceptions import ImproperlyConfigured

Question = ParamSpec("Question")
Answer = TypeVar("Answer")


class Provider(Generic[Question, Answer]):
    """A slot for one function. The app that knows fills it at start-up, and the other calls it.

    An empty slot raises, so a missing app can never pass for an answer of "nothing".
    """

    def __init__(self, name: str) -> None:
        self.name = name
        self.function: Callable[Question, Answer] | None = None

    def fill(self, function: Callable[Question, Answer]) -> Callable[Question, Answer]:
        if self.function is not None:
            raise ImproperlyConfigured(f"Two functions provide {self.name}.")
        self.function = function
        return function

    def __call__(self, *args: Question.args, **kwargs: Question.kwargs) -> Answer:
        if self.function is None:
            raise ImproperlyConfigured(f"No app provides {self.name}.")
        return self.function(*args, **kwargs)
