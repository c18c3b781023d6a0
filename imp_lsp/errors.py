"""The one exception that is shown to users, and how to tell a Ctrl-C from a fault."""


class UserError(Exception):
    """A request that cannot be carried out. Its message names the cause and the place.

    It follows a prefix such as `error:`, so it starts in lower case and has no full stop.
    """


def is_interruption(error: BaseException) -> bool:
    """Python 3.11 wraps a Ctrl-C in a `RuntimeError` if it comes while a class is being made."""
    return isinstance(error, KeyboardInterrupt) or isinstance(error.__cause__, KeyboardInterrupt)
