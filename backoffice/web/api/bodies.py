"""Files sent to the API: as the body itself, or as the parts of a multipart form."""

from typing import Annotated

from fastapi import Depends, Request

from backoffice.web.uploads import Upload, named_file, read_form
from ledger.domain.errors import Problem, Refused

_BINARY = {"type": "string", "format": "binary"}
_PARTS = {"type": "object", "properties": {"file": _BINARY, "mapping": _BINARY}}
FILE_BODY = {
    "requestBody": {
        "required": True,
        "content": {
            "application/octet-stream": {"schema": _BINARY},
            "multipart/form-data": {"schema": {**_PARTS, "required": ["file"]}},
        },
    }
}


async def _sent_files(request: Request) -> Upload:
    # Any other type is not believed: a file's format is told from its content.
    if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        content = await request.body()
        file = named_file(request.query_params.get("filename"), content)
        return Upload([file] if content else [])
    upload = await read_form(request)
    if upload.fields:
        message = "is not a file. Give a file part a filename, and put options in the address."
        raise Refused(*(Problem(f"{name!r} {message}", column=name) for name in upload.fields))
    return upload


SentFiles = Annotated[Upload, Depends(_sent_files)]
