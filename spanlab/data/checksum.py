"""Tell one version of a file from another."""

import contextlib
import hashlib
import os
from pathlib import Path

from spanlab.data.read.formats.decoding import MOST_BYTES


def checksum(path: str | os.PathLike[str]) -> str:
    """Give a file's SHA-256 sum, or "" for a file that the reader will refuse, with its reason.

    A file's size and times are not enough: on Windows a replaced file can keep them all.
    """
    file = Path(path).expanduser()
    with contextlib.suppress(OSError):
        if file.is_file() and file.stat().st_size <= MOST_BYTES:
            with file.open("rb") as content:
                return hashlib.file_digest(content, "sha256").hexdigest()
    return ""
