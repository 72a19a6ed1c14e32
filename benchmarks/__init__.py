"""Speed and memory, beside other renderers. Run `python -m benchmarks --help`."""
