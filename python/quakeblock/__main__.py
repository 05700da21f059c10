"""The `quakeblock` command, which the wheel installs."""

import signal
import sys

from . import _native


def main() -> None:
    # The command has its own handler, which removes unfinished files.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.command(["quakeblock", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
