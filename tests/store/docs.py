"""The examples in the docs, so that tests run what readers will copy."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]


def page(name):
    return (ROOT / "docs" / name).read_text()


def statements(label):
    """Those of the block of SQL in the operations page that begins with this comment."""
    [block] = re.findall(rf"```sql\n-- {label}\n(.*?);\n```", page("operations.md"), re.DOTALL)
    return block.split(";\n")
