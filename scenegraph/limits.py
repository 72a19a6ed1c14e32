"""Sizes past which a scene is refused before the memory is taken."""

SCENE_FILE_BYTES = 64 * 2**20
NODE_LEVELS = 200
NODES = 2_000_000
TRIANGLES = 100_000_000
EXPRESSION_CHARACTERS = 2_000
PICTURE_SIDE = 16_384
LIGHTS = 128

# These bound what a few lines can blow up into through aliases, nested lists and nested text.
ALIASED_VALUES = 20_000_000
COMPUTED_NUMBERS = 20_000_000
VALUE_LEVELS = 24
TEXT_CHARACTERS = 10_000
