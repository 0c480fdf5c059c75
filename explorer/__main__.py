"""`python -m explorer` is the `gegenbauer-explorer` command."""

import sys

from explorer.cli import main

sys.exit(main())
