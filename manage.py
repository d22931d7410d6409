#!/usr/bin/env python
"""Django's commands, on the venue that `SETFX_HOME` names."""

from setfx.launcher.cli import manage

if __name__ == "__main__":
    manage()
