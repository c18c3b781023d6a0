"""The one exception that is shown to users."""


class UserError(Exception):
    """A request that cannot be carried out. Its message names the cause and the place.

    It follows a prefix such as `error:`, so it starts in lower case and has no full stop.
    """
