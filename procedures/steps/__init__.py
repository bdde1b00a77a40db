"""The steps that procedures are made of. A procedure file names each by its `type`."""

from procedures.steps.base import Step
from procedures.steps.codes import CheckCodes, WaitForCodes
from procedures.steps.commands import ActiveTest, ClearCodes, Release, SwitchOff, Utility
from procedures.steps.instructions import Ask, Instruct
from procedures.steps.limits import Limit
from procedures.steps.readings import Check, Measure, WaitFor

__all__ = [
    "ActiveTest",
    "Ask",
    "Check",
    "CheckCodes",
    "ClearCodes",
    "Instruct",
    "Limit",
    "Measure",
    "Release",
    "Step",
    "SwitchOff",
    "Utility",
    "WaitFor",
    "WaitForCodes",
]
