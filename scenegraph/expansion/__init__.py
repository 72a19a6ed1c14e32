"""Expands a document into a graph: prefabs, repeats, models and overrides. Knows no time but 0."""
