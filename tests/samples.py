"""Real notices and public samples, which are not ours to distribute."""

import os
from pathlib import Path

import pytest

SAMPLES = Path(os.environ.get("POSLEDGER_SAMPLES") or Path(__file__).parents[2] / "shared")

needs_samples = pytest.mark.skipif(
    not SAMPLES.is_dir(),
    reason="the real notices and public samples are not ours to distribute: "
    "set POSLEDGER_SAMPLES to a folder that holds them",
)
