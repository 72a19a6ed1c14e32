"""Many frames from a scene: sequences, seeds and sweeps, on one core or on a cluster."""
