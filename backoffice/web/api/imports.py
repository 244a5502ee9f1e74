"""Recording files."""

from typing import Annotated

from fastapi import Query, Response

from backoffice.answers import Receipt
from backoffice.web.access.visitors import WritersBooks
from backoffice.web.api.bodies import FILE_BODY, SentFiles
from backoffice.web.api.parameters import Conventions, Write
from backoffice.web.api.responses import api_router, as_json
from backoffice.web.books import ImportKind

router = api_router("Imports")


class Import(Conventions, Write):
    pass


@router.post("/import/{kind}", response_model=Receipt, openapi_extra=FILE_BODY)
def import_files(
    kind: ImportKind, asked: Annotated[Import, Query()], upload: SentFiles, books: WritersBooks
) -> Response:
    """All the files are recorded, or none. A row that is sent again changes nothing."""
    options = upload.read_options(asked.model_dump())
    return as_json(books.import_upload(kind, upload.some_files(), options, asked.dry_run))
