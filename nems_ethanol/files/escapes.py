"""Text that an encoding cannot hold, written as escapes."""


def escaped(text: str, encoding: str = "utf-8") -> str:
    """Even UTF-8 cannot hold the stand-ins that Python reads for the undecodable bytes of a file's name."""
    return text if text.isascii() else text.encode(encoding, "backslashreplace").decode(encoding)
