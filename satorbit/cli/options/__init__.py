"""The options that commands share. Each decorator adds a group of them, and hands the command one small object.

Nothing here imports NumPy until a value is parsed, so that a command's `--help` stays quick.
"""

from satorbit.cli.options.fit import FitOptions, fit_options
from satorbit.cli.options.model import ModelOptions, model_options
from satorbit.cli.options.orbit import OrbitOptions, object_option, orbit_options
from satorbit.cli.options.output import output_options
from satorbit.cli.options.values import DISTANCE, DURATION, INPUT, NAMES, OUTPUT, TIME, Choice
from satorbit.cli.options.window import Window, window_options

__all__ = [
    "DISTANCE",
    "DURATION",
    "INPUT",
    "NAMES",
    "OUTPUT",
    "TIME",
    "Choice",
    "FitOptions",
    "ModelOptions",
    "OrbitOptions",
    "Window",
    "fit_options",
    "model_options",
    "object_option",
    "orbit_options",
    "output_options",
    "window_options",
]
