"""The `hoppe` command."""

import shutil
import signal
import sys

from . import _native


def main() -> None:
    # Python's handler would wait until the command had ended.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # Under `python -m hoppe` the first argument is this file, which a cluster's jobs could not start.
    script = shutil.which("hoppe") if sys.argv[0].endswith(".py") else sys.argv[0]
    sys.exit(_native.command([script or sys.executable, *sys.argv[1:]], script is None))


if __name__ == "__main__":
    main()
