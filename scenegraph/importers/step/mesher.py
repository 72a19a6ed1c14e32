"""Meshes a STEP file. This runs in a process of its own."""

# With no tolerance given, a part is as smooth at any size: a circle has at least 40 sides.
_RELATIVE_DEFLECTION, _SMOOTH_RADIANS = 0.003, 0.3
_COARSEST_RADIANS = 1.0


def to_glb(data: bytes, tolerance: float | None) -> bytes:
    """In metres. `tolerance` is in millimetres. A damaged file gives no bytes, and prints its faults."""
    import cascadio

    if tolerance is None:
        return cascadio.load(data, tol_linear=_RELATIVE_DEFLECTION, tol_angular=_SMOOTH_RADIANS, tol_relative=True)
    return cascadio.load(data, tol_linear=tolerance, tol_angular=_COARSEST_RADIANS)
