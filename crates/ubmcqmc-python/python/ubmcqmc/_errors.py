"""What a fit raises, and what it warns with."""


class Error(Exception):
    """A fit stopped. The message names the cause and the next step."""


class SpecificationError(Error, ValueError):
    """The formula or a keyword is wrong, whatever the data."""


class DataError(Error, ValueError):
    """A table cannot be read, does not suit the model, or gives no posterior."""


class SamplingError(Error, RuntimeError):
    """The run gave no unbiased estimate, as when its chains do not meet."""


class FitWarning(UserWarning):
    """A fit has a result, but its reader should know something about it."""


BY_KIND = {"specification": SpecificationError, "data": DataError, "sampling": SamplingError}
