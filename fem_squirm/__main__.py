"""`python -m fem_squirm` is the command `fem-squirm`."""

import sys

from fem_squirm.cli import main

if __name__ == "__main__":
    sys.exit(main())
