"""What our own files say of the recording that they were made from, so that reading one does not forget it."""

from ecgstation.voltages import VoltageDoubt

SIMULATED_COMMENT = "Simulated by ecgstation. This is no patient's recording."
UNCALIBRATED_COMMENT = "Uncalibrated: the voltages are as the source had them, and cannot be trusted."
"""An export must state a gain and a unit, even where its source had none."""
INHERITED_DOUBT = VoltageDoubt("The file was exported from a recording whose voltages could not be trusted")
