from tests.stack.conftest import demo, demo_home, stack

__all__ = ["demo", "demo_home", "stack"]
