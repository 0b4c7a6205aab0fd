"""`python -m schedlab` is the same as the `schedlab` command."""

import sys

from schedlab.cli import main

if __name__ == "__main__":
    sys.exit(main())
