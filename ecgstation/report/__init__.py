"""The printed report, painted in millimetres. docs/report.md describes its pages."""

from ecgstation.report.options import Options, ReportError
from ecgstation.report.output import Preview, paint_report, preview, start_without_display, write_pdf

__all__ = [
    "Options",
    "Preview",
    "ReportError",
    "paint_report",
    "preview",
    "start_without_display",
    "write_pdf",
]
