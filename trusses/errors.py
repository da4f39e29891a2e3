"""How bad input is reported."""


class ProblemError(ValueError):
    """A file, folder, design or setting cannot be used. The message names the place and cause."""


class ProblemWarning(UserWarning):
    """The input can be used, but is probably not what was meant."""
