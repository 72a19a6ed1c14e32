"""GLB export."""
