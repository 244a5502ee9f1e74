"""Putting a frozen journal's questions to the books."""

from backoffice.files.reports import jsonable


def ask(books, question):
    return jsonable(getattr(books, question["ask"])(**question["with"]))


def narrowed(answer, expected):
    """Without the fields that were added since `expected` was frozen."""
    if isinstance(answer, dict) and isinstance(expected, dict):
        return {key: narrowed(answer[key], expected[key]) for key in answer if key in expected}
    if isinstance(answer, list) and isinstance(expected, list) and len(answer) == len(expected):
        return [*map(narrowed, answer, expected)]
    return answer
