"""report.html: one file that plays a run and explains it, with no network."""

from tom_planner.analysis.report.page import write_report

__all__ = ["write_report"]
