"""Sizes past which a scene is refused before the memory is taken."""

SCENE_FILE_BYTES = 64 * 2**20
NODE_LEVELS = 200
NODES = 2_000_000
TRIANGLES = 100_000_000
EXPRESSION_CHARACTERS = 2_000
PICTURE_SIDE = 16_384
LIGHTS = 128
DATA_FILE_BYTES = 512 * 2**20
DATA_CELLS = 50_000_000
CURVE_SEGMENTS = 1_000_000
SURFACE_SEGMENTS = 2_048
CAPTION_CHARACTERS = 2_000
CAPTION_SIZE = 1_000
CAPTIONS = 100_000
TRAILS = 100_000

# These bound what a few lines can blow up into through aliases, nested lists and nested text.
ALIASED_VALUES = 20_000_000
COMPUTED_NUMBERS = 20_000_000
VALUE_LEVELS = 24
TEXT_CHARACTERS = 10_000

# The texels of all of a scene's images. A real image pays for itself with the size of its file; a blank one does not.
FREE_TEXELS = 250_000_000
TEXELS_PER_BYTE = 32
TEXELS = 1_000_000_000
# The nodes of one model, where its file places a subtree many times.
FREE_MODEL_NODES = 50_000
MODEL_NODES_PER_WRITTEN = 100
