"""The public handles: `Scene`, `Node`, `Selection` and `Renderer`."""
