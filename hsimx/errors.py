"""The error and the warning that hsimx raises on purpose."""


class InputError(ValueError):
    """A study, file or argument that cannot be used. The message says where, why and the mend."""


class ValidityWarning(UserWarning):
    """A result was asked for where the model or a method is stretched."""
