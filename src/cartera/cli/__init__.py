"""The `cartera` command. Each module registers its commands, and imports heavy libraries only inside them."""

import importlib
import pkgutil

from cartera.cli.app import app, run


def main() -> None:
    """Run the command line."""
    for module in pkgutil.iter_modules(__path__):
        importlib.import_module(f"{__name__}.{module.name}")
    run()


__all__ = ["app", "main"]
