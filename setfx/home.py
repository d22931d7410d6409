"""The folder that holds one venue's data, secrets and logs."""

import os
import secrets
import tempfile
from dataclasses import dataclass
from pathlib import Path

SECRET_KEY, DEMO_SECRETS = "secret_key", "demo-secrets.json"
SECRET_FILES = (SECRET_KEY, DEMO_SECRETS)
"""All that a home holds and that can't be made again, other than its database."""


@dataclass(frozen=True)
class Home:
    path: Path

    @classmethod
    def current(cls) -> "Home":
        usual = "/var/lib/setfx" if os.geteuid() == 0 else "~/.local/share/setfx"
        return cls(Path(os.environ.get("SETFX_HOME") or usual).expanduser().resolve())

    @property
    def logs(self) -> Path:
        return self.path / "logs"

    @property
    def cluster(self) -> Path:
        """Give the embedded PostgreSQL's data."""
        return self.path / "postgres"

    @property
    def sockets(self) -> Path:
        """Give a link to the embedded servers' sockets, whose own paths must be short."""
        return self.path / "sockets"

    def create(self) -> None:
        self.path.mkdir(mode=0o700, parents=True, exist_ok=True)

    def write(self, name: str, text: str) -> None:
        """Write a file that only the owner can read, and that nobody sees half written."""
        handle, draft = tempfile.mkstemp(dir=self.path)
        try:
            with os.fdopen(handle, "w", encoding="utf-8") as file:
                file.write(text)
            Path(draft).replace(self.path / name)
        finally:
            Path(draft).unlink(missing_ok=True)

    def secret_key(self) -> str:
        file = self.path / SECRET_KEY
        if not file.exists():
            self.create()
            self.write(file.name, secrets.token_urlsafe(50))
        return file.read_text(encoding="utf-8").strip()
