"""pyrender's way to custom GLSL, which cannot run here."""

from scenegraph.pyrender.uncovered import stand_in

_ADVICE = "Custom GLSL cannot run. RenderFlags.FLAT draws vertex colours as they are, such as normals or coordinates."
ShaderProgram = stand_in("ShaderProgram", _ADVICE)
ShaderProgramCache = stand_in("ShaderProgramCache", _ADVICE)
