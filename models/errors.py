"""The ways in which a model refuses its input."""


class ModelError(ValueError):
    """The input is one for which the model has no sound answer. The message says what to change."""


class InsufficientDataError(ModelError):
    """The input is valid but too thin. In a close this skips the step, with the message as the reason."""
