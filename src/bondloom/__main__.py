"""`python -m bondloom`."""

from bondloom.cli import main

main()
