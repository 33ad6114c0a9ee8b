"""The report: one HTML page that opens offline."""

from pulsegate.host.report.page import render_report

__all__ = ["render_report"]
