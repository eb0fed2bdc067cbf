"""`python -m vipview` is `vip-explorer`."""

import sys

from vipview.cli import main

sys.exit(main())
