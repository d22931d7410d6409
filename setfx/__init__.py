"""The project's settings and routes, and the apps that all others stand on or that join them."""

from setfx import old_names

old_names.install()
