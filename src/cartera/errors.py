"""Failures that a user can act on."""


class CarteraError(Exception):
    """An expected failure. The message gives the cause and then the remedy, and is shown without a traceback."""
