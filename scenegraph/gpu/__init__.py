"""Draws snapshots. The only package that imports wgpu."""

from scenegraph.gpu.ffi_cache import load_native_backend

load_native_backend()
