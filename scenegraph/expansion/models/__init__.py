"""Expands a node's `model`: reads the file, places its tree, and compiles what moves or colours it."""
