"""The errors that are the user's to mend."""


class InputError(ValueError):
    """A file or an argument cannot be used. The text is the whole message: what is wrong, where, and what to do."""
