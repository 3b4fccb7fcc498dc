"""`python -m cartera`."""

from cartera.cli import main

main()
