"""Expands a node's `mesh`: primitives, the shapes of figures, and the author's own vertices."""
