"""COLLADA 1.4 and 1.5. trimesh ignores the up axis and the unit, and pycollada fans concave polygons."""
