"""pyrender's captions, which are not covered."""

from scenegraph.pyrender.uncovered import stand_in

Font, FontCache = (stand_in(name, "Write on the picture with Pillow.") for name in ("Font", "FontCache"))
