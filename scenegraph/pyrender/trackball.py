"""pyrender's mouse control, which the viewer has its own of."""

from scenegraph.pyrender.uncovered import stand_in

Trackball = stand_in("Trackball", "Viewer has controls of its own.")
