"""The two ways a run can fail. Each message is one line: the cause, then the remedy."""


class InputError(ValueError):
    """The samples, a file or an argument cannot be used."""


class ToolError(RuntimeError):
    """An outside tool, such as Yosys or the C++ compiler, is missing or failed."""
