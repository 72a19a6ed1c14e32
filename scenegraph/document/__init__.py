"""Reads YAML with its lines and columns, and validates it. Knows nothing of matrices or wgpu."""
