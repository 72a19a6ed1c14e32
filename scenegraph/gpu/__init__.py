"""Draws snapshots. The only package that imports wgpu."""
