"""A report as a file to save."""

import io
import re

from fastapi import Response

from backoffice.files.reports import Report, ReportFormat, write_report

MEDIA_TYPES: dict[ReportFormat, str] = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "parquet": "application/vnd.apache.parquet",
}


def download(report: Report, format: ReportFormat) -> Response:
    stream = io.BytesIO()
    write_report(report, format, stream)
    name = "-".join(re.findall(r"[a-z0-9]+", report.title.lower()))
    headers = {"Content-Disposition": f'attachment; filename="{name}.{format}"'}
    return Response(stream.getvalue(), media_type=MEDIA_TYPES[format], headers=headers)
