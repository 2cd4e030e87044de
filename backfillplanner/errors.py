"""The one error that means "the input is at fault, not the program"."""


class InputError(Exception):
    """Bad input. Its text names the place and the cause, and is fit to show to the user."""
