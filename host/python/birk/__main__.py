"""The `birk` command of a Python installation."""

import os
import signal
import sys

from ._native import FOLDER


def main() -> None:
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    os.execv(FOLDER / "birk", ["birk", *sys.argv[1:]])


if __name__ == "__main__":
    main()
