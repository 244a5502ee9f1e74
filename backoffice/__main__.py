"""`python -m backoffice` is `posledger`."""

from backoffice.cli import main

main()
