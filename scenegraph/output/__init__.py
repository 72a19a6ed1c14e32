"""Frames, and the files that they become."""
