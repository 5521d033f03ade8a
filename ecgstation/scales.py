"""The scales of ECG paper, on the screen and in print."""

LARGE_BOX_MM = 5
SPEEDS_MM_S = (5.0, 12.5, 25.0, 50.0, 100.0)
GAINS_MM_MV = (2.5, 5.0, 10.0, 20.0, 40.0)
LEAD_IN_SHARE = 0.25
"""Of a page or a strip, before an episode that is too long for it: the onset tells most."""
