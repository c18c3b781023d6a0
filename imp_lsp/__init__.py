"""Tools for IMP, the WHILE language. The commands are the interface; the modules are internal."""

__all__ = ["__version__"]
__version__ = "0.1.0"
