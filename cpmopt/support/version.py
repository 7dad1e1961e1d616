"""The version of the program, and of the files that it saves."""

__version__ = "0.1.0"

FORMAT_VERSION = 1
