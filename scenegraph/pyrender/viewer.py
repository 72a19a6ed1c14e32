"""Shows a scene in scenegraph's viewer."""

from scenegraph.pyrender.uncovered import stand_in

Viewer = stand_in("Viewer", "Use OffscreenRenderer.")
