"""Plain maths on arrays: transforms, projections, meshes and shapes."""
