"""The side panel: the patient, the measurements, the findings and the conclusion. It starts at `summary`."""
