"""The `setfx` command, and the embedded servers that it runs."""
