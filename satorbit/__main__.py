"""`python -m satorbit`."""

from satorbit.cli.main import main

main(prog_name="satorbit")
