"""`cartera.toml`, typed and validated."""

from cartera.settings.reading import parse_settings, read_settings
from cartera.settings.root import Settings

__all__ = ["Settings", "parse_settings", "read_settings"]
