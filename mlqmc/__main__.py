"""`python -m mlqmc` is the `mlqmc` command."""

from mlqmc.cli import main

if __name__ == "__main__":
    main()
