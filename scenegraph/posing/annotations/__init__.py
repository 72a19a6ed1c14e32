"""Captions, trails and overlays, which annotate a scene and are no part of its bounds."""
