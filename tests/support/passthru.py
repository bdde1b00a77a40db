"""Builds the J2534 test library."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

SOURCE = Path(__file__).with_suffix(".c")


def build_library(tmp_path_factory, word="unsigned long"):
    """The library's path. `word` is the C type that it takes for the standard's `unsigned long`."""
    compiler = shutil.which("cc")
    if not compiler or sys.platform != "linux":
        pytest.skip("the J2534 test library needs Linux and a C compiler")
    library = tmp_path_factory.getbasetemp() / f"libpassthru-{word.replace(' ', '-')}.so"
    if not library.exists():
        subprocess.run([compiler, "-shared", "-fPIC", f"-DWORD={word}", "-o", library, SOURCE], check=True)
    return library
