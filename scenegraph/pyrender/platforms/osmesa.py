"""pyrender's software context."""

from scenegraph.pyrender.platforms import ADVICE
from scenegraph.pyrender.uncovered import stand_in

OSMesaPlatform = stand_in("platforms.osmesa.OSMesaPlatform", ADVICE)
