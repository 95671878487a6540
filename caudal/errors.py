"""Errors whose message is written for the user. Anything else is a fault in Caudal."""


class CaudalError(Exception):
    """The work could not be done, for the reason in the message."""


class UsageError(CaudalError):
    """The call itself is wrong: an unknown name, or a bad option or setting."""


class InputError(CaudalError):
    """A file or reply cannot be read as it is, or is ambiguous."""


class SourceError(CaudalError):
    """A service refused a request, or answered in an unknown shape."""


class SourceUnavailableError(SourceError):
    """A service could not be reached, or stayed overloaded. A later try may work."""


class UnsuitableDataError(CaudalError):
    """A model does not apply to this sample: absent, short, constant or too gapped."""


class EstimationError(CaudalError):
    """A model applies to this sample, but no usable estimate was found."""
