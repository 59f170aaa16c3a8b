"""Failures that are reported as one plain message, with no traceback."""

NO_DEVICE = (
    "No OpenCL device was found. On Windows, install your graphics card's driver or Intel's CPU Runtime for OpenCL. "
    "On Linux, install that driver or the package pocl-opencl-icd. macOS has OpenCL built in."
)


class SdhError(Exception):
    """A failure whose message tells the user what happened and what to do."""

    exit_code = 1


class InputError(SdhError):
    """The input is at fault. The message names the file or key, the cause and the cure."""

    exit_code = 2
