"""The release of pyrender whose behaviour this package follows."""

__version__ = "0.1.45"
