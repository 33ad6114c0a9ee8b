"""Makes users' text safe to show. It loads no library, so the command line can use it at once."""


def printable(text: str) -> str:
    """Replace control characters, and the undecodable bytes that a file name may hold."""
    return "".join(
        character if character.isprintable() else "\N{REPLACEMENT CHARACTER}" for character in text
    )
