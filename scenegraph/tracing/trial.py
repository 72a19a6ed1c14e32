"""A program that traces a tiny picture with the variant of Mitsuba that it is given, and fails if that goes wrong."""

import sys
from contextlib import suppress


def main(variant: str) -> int:
    with suppress(ImportError):  # an abort is an answer here, and should leave no core file
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    import mitsuba as mi

    mi.set_variant(variant)
    scene = mi.cornell_box()
    scene["sensor"]["film"] |= {"width": 16, "height": 16}
    scene["integrator"]["type"] = "volpath"
    scene["red"] = {"type": "principled"}
    return 0 if 0.05 < mi.render(mi.load_dict(scene), spp=16).numpy().mean() < 0.5 else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
