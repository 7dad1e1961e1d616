"""What to say of a fault that is not the input's."""


def fault_text(error: BaseException) -> str:
    """Why there is no answer. Many exceptions have no message of their own."""
    if isinstance(error, MemoryError):
        return "memory ran out"
    return str(error).rstrip(".") or type(error).__name__
