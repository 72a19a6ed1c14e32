"""Poses a graph at a time, into matrices, lights and a camera. Knows nothing of YAML or wgpu."""
