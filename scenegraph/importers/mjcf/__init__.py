"""MuJoCo models, compiled by MuJoCo itself."""
