"""`python -m scenegraph.pyrender script.py ...` runs a program with this package in pyrender's place."""

import os
import runpy
import sys
from pathlib import Path

from scenegraph.pyrender import install

_USAGE = "Usage: python -m scenegraph.pyrender (SCRIPT | -m MODULE) [ARGUMENTS]...\nRuns a pyrender program."


def main() -> None:
    arguments = sys.argv[1:]
    if arguments in (["-h"], ["--help"]):
        print(_USAGE)
        return
    if arguments in ([], ["-m"]):
        sys.exit(_USAGE)
    install()
    if arguments[0] == "-m":
        sys.argv = arguments[1:]
        runpy.run_module(arguments[1], run_name="__main__", alter_sys=True)
    elif not Path(arguments[0]).exists():
        sys.exit(f"error: there is no file '{arguments[0]}'.")
    else:
        sys.argv, sys.path[0] = arguments, os.fspath(Path(arguments[0]).resolve().parent)
        runpy.run_path(arguments[0], run_name="__main__")


if __name__ == "__main__":
    main()
