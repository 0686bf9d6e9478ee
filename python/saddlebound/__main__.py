"""The `saddlebound` command."""

import signal
import sys

from . import _native


def main() -> int:
    # Python's handler only sets a flag, which nobody would look at while the command runs.
    # Where SIGINT was ignored at the start, as in a background job, Python installs none.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run_command(["saddlebound", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
