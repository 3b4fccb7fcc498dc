"""Where things are in a workspace."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Layout:
    """The paths under a workspace's absolute `root`."""

    root: Path

    @property
    def settings_file(self) -> Path:
        return self.root / "cartera.toml"

    @property
    def inbox(self) -> Path:
        return self.root / "inbox"

    @property
    def store(self) -> Path:
        return self.root / "store"

    @property
    def manifest_file(self) -> Path:
        return self.store / "manifest.json"

    @property
    def catalogue_file(self) -> Path:
        return self.root / "cartera.duckdb"

    @property
    def reports(self) -> Path:
        return self.root / "reports"

    @property
    def logs(self) -> Path:
        return self.root / "logs"

    @property
    def cache(self) -> Path:
        """What can be deleted while Cartera is not running: scratch files and dbt's parse."""
        return self.root / ".cartera"
