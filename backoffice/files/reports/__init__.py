"""Reports as files: CSV, xlsx and Parquet, and the values that go into JSON."""

from backoffice.files.reports.json_values import jsonable
from backoffice.files.reports.report import Column, Report, Table
from backoffice.files.reports.saving import ReportFormat, save_report, write_report

__all__ = ["Column", "Report", "ReportFormat", "Table", "jsonable", "save_report", "write_report"]
