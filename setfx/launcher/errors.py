class LaunchError(Exception):
    """Something that the person at the terminal can put right. It is shown as one line."""


def first_line(error: object) -> str:
    return str(error).strip().partition("\n")[0]
