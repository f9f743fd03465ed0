"""Usage: with_gateway.py COMMAND...; runs it with PGHOST naming a gateway of its own."""

import contextlib
import subprocess
import sys

from served import Gateway, clean_environment

with contextlib.ExitStack() as cleanups:
    gateway = Gateway(cleanups.callback)
    status = subprocess.call(sys.argv[1:], env=clean_environment(PGHOST=str(gateway.directory)))
sys.exit(status)
