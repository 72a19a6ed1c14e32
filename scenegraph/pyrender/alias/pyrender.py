"""What `import pyrender` finds in a worker that was spawned after `install`. It puts the package in its own place."""

import sys

import scenegraph.pyrender

if __name__ == "pyrender":
    del sys.modules[__name__]
    scenegraph.pyrender.install()
