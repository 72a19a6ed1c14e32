"""STEP assemblies, meshed by OpenCascade."""
