"""The version of the program, and of the files that it saves."""

__version__ = "0.2.0"
EARLIER_VERSIONS = ("0.1.0",)  # whose saved batch results can be resumed

FORMAT_VERSION = 1
