"""Every flag that a shader may test. Each is a WGSL constant of the same name, and `linker.py` acts on it."""

import enum
from enum import auto


class Flag(enum.Flag):
    NONE = 0

    # The frame
    SRGB = auto()  # colours are decoded, and light is added up in linear space
    ORTHOGRAPHIC = auto()
    DISTORTED = auto()  # the finished picture's lens bends rays
    FISHEYE = auto()
    OWN_DEPTH = auto()  # the shader writes depth, as the driver's own would be too coarse
    NEUTRAL = auto()  # the tone mappings
    ACES = auto()

    # Its light
    AMBIENT = auto()
    ENVIRONMENT = auto()
    RIG_STUDIO = auto()  # the environment is the default rig's, which only PBR materials take
    SHADOWS = auto()
    SOFT_SHADOWS = auto()
    AREA_LIGHTS = auto()
    OCCLUSION = auto()
    SHADED_POINTS = auto()
    RIM = auto()
    REFRACTION = auto()  # glass shows the picture of what is behind it, and is not merely blended

    # What a pass over the meshes writes and tests
    COLOR = auto()
    GBUFFER = auto()
    GBUFFER_FINISH = auto()  # roughness, metalness and occlusion come from maps
    GBUFFER_EMISSIVE = auto()
    GBUFFER_SMOOTH_NORMAL = auto()  # soft shadows need the normal before its map
    OCCLUDERS = auto()
    GROUND_TRUTH = auto()
    SHADOW_MAP = auto()
    BEHIND_PEELED = auto()
    BEFORE_OPAQUE = auto()
    BEHIND_GLASS = auto()

    # A batch's mesh, and what its vertex stage hands on
    LINES = auto()
    POINTS = auto()
    ON_FLOOR = auto()
    MITRED = auto()
    DASHED = auto()
    ROUND_POINTS = auto()
    CLOSED = auto()
    EYE_POSITION = auto()
    TINT = auto()
    NORMALS = auto()
    TANGENTS = auto()
    VERTEX_COLORS = auto()
    UV = auto()
    SECOND_UV = auto()
    MOTION = auto()  # how far it goes by the next frame
    SHIFTS = auto()  # its vertices move within it too

    # Its material
    LIT = auto()
    UNLIT = auto()
    PHONG = auto()
    PBR = auto()
    CATCHER = auto()  # the material type `shadow`
    SPECULAR = auto()
    CLEARCOAT = auto()
    CLEARCOAT_NORMAL_MAP = auto()
    SHEEN = auto()
    HIGHLIGHTS = auto()
    EMISSIVE = auto()
    NORMAL_MAP = auto()
    SURFACE_ALPHA = auto()  # alpha varies across the surface
    CUTOUT = auto()
    ALPHA_TO_COVERAGE = auto()
    BLEND = auto()
    GLASS = auto()
    HALF_SHADOW = auto()  # it fills every other texel of a shadow map

    # The shading model of `scenegraph.pyrender`, which then stands in for that of every material
    PYRENDER = auto()
    PAINTED = auto()  # vertex colours count

    # Compositing
    LAYERS = auto()
    MARGINS = auto()
    BACKDROP = auto()
    PHOTOGRAPH = auto()
    NEAREST = auto()  # a distorted picture takes each pixel from one texel
    UNDERLAY = auto()  # a plain background goes under the scene only now
    EDGES = auto()
    ON_TOP = auto()
    HARD_EDGES = auto()
    PREMULTIPLIED = auto()
    ALPHA = auto()
    SRGB_TARGET = auto()

    def when(self, condition: object) -> "Flag":
        return self if condition else Flag.NONE
