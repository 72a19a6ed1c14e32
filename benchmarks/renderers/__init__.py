"""One module for each renderer. Its `build(workload, variant)` gives a function that draws a frame."""
