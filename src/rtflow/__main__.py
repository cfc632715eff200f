"""`python -m rtflow` is the `rtflow` command."""

from rtflow.cli import main

if __name__ == "__main__":
    main()
