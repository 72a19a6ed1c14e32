"""Random values as a hash of the seed, a node's path and a place in the node.

No generator is stepped, so adding or removing a node cannot shift the values of another.
Saved scenes depend on these exact bits: do not change them.
"""

import re
from functools import lru_cache
from hashlib import blake2b
from math import prod

import numpy as np

from scenegraph.arrays import Array
from scenegraph.expressions.operations import Function, item_getter, length_of
from scenegraph.expressions.values import align_colors, check_size
from scenegraph.problems import Fault

_MASK = 2**64 - 1
# As arrays, which numpy combines with another in half the time that it takes for a Python integer.
_GAMMA, _LAST_SHIFT = np.array(0x9E3779B97F4A7C15, np.uint64), np.array(31, np.uint64)
_ROUNDS = [
    (np.array(shift, np.uint64), np.array(factor, np.uint64))
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB))
]


@lru_cache(maxsize=4096)
def hash_text(text: str) -> int:
    return int.from_bytes(blake2b(text.encode("utf-8", "replace"), digest_size=8).digest(), "little")


def hash_combine(keys: Array, salt: Array | int) -> Array:
    """New 64-bit keys from old ones, through the finaliser of SplitMix64."""
    if isinstance(salt, int) and keys.shape == (1,):
        return np.array([_combine_one(keys.item(), salt)], np.uint64)
    x = (keys ^ np.asarray(salt, np.uint64)) + _GAMMA
    for shift, factor in _ROUNDS:
        x = (x ^ (x >> shift)) * factor
    return x ^ (x >> _LAST_SHIFT)


def _combine_one(key: int, salt: int) -> int:
    """For a node that has no copies, Python's integers are quicker than arrays."""
    y = ((key ^ salt) + 0x9E3779B97F4A7C15) & _MASK
    y = ((y ^ (y >> 30)) * 0xBF58476D1CE4E5B9) & _MASK
    y = ((y ^ (y >> 27)) * 0x94D049BB133111EB) & _MASK
    return y ^ (y >> 31)


def _fractions(seeds: Array, shape: tuple[int, ...], stream: int = 0) -> Array:
    """From 0 up to 1, with a draw of its own for each element of a vector."""
    if not shape and len(seeds) == 1:
        return np.array([(_combine_one(seeds.item(), stream) >> 11) / 2.0**53])
    if not shape:
        return (hash_combine(seeds, stream) >> 11) / 2.0**53
    check_size((len(seeds), *shape))
    elements = 2 * np.arange(prod(shape)).reshape(shape) + stream
    return (hash_combine(seeds.reshape(-1, *[1] * len(shape)), elements) >> 11) / 2.0**53


def _uniform(seeds: Array, low: Array, high: Array) -> Array:
    low, high = align_colors(low, high)
    return low + (high - low) * _fractions(seeds, low.shape[1:])


def _normal(seeds: Array, mean: Array, deviation: Array) -> Array:
    mean, deviation = align_colors(mean, deviation)
    u, v = (_fractions(seeds, mean.shape[1:], stream) for stream in (0, 1))
    return mean + deviation * np.sqrt(-2 * np.log1p(-u)) * np.cos(2 * np.pi * v)  # Box and Muller


def _choice(seeds: Array, items: Array) -> Array:
    sizes = length_of(items)
    if not sizes.all():
        raise Fault("choice needs a list with something in it.")
    if isinstance(text := items[0], str) and re.search(r"\*\.\w+$|\w/\*?$", text):
        raise Fault(f"choice needs a list, not the text '{text}'. A 'background' takes that text with no choice().")
    return item_getter(False)(items, np.floor(_fractions(seeds, ()) * sizes))


RANDOM_FUNCTIONS = {
    "random": Function(_uniform, ("lo", "hi"), (0, 1), random=True),
    "normal": Function(_normal, ("mean", "sd"), (0, 1), random=True),
    "choice": Function(_choice, ("list",), random=True),
}
