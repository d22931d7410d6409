import pytest

from tests.stack.conftest import demo, demo_home, stack

pytest.register_assert_rewrite("tests.drills.aftermath", "tests.drills.flow", "tests.stack.day")

__all__ = ["demo", "demo_home", "stack"]
