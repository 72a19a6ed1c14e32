"""One renderer with one scene, in a process of its own. It answers each line of JSON with another."""

import json
import os
import sys
from importlib import import_module
from itertools import count
from time import perf_counter

import numpy as np
from PIL import Image

_PICTURE_TIME = 0.7


def main(renderer: str, workload: str, variant: str) -> None:
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # some peers print
    frame = import_module(f"benchmarks.renderers.{renderer}").build(workload, variant)
    times = (k / 30 for k in count())
    for request in map(json.loads, sys.stdin):
        taken: list[float] = []
        if "picture" in request and (pixels := frame(_PICTURE_TIME, request["smooth"])) is not None:
            Image.fromarray(np.ascontiguousarray(pixels[..., :3])).save(request["picture"], compress_level=1)
        while sum(taken) < request.get("seconds", 0):
            start = perf_counter()
            frame(next(times), request["smooth"])
            taken.append(perf_counter() - start)
        print(json.dumps(taken), file=answers, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
