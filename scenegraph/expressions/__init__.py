"""Expressions and keyframes, evaluated over all the copies of a node at once."""
