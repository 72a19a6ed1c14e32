"""3MF, with its materials and production extensions. trimesh drops the colours."""
