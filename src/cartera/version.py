"""The version of Cartera, which each published month records."""

__version__ = "0.1.0"
