"""Fetching a pinned source: from a mirror folder if one has it, or else from its URL."""

import hashlib
import http.client
import time
import urllib.error
import urllib.request
from collections.abc import Sequence
from pathlib import Path

from rtflow.core.errors import RtflowError
from rtflow.core.files import replacing

UNAVAILABLE = "Cannot get the source file"


class SourceUnavailable(RtflowError):
    """No mirror has the file, and its URL does not deliver it."""


class WrongChecksum(RtflowError):
    """The only copies to be had differ from the pinned one."""


def fetch(
    target: Path, url: str, sha256: str, mirrors: Sequence[Path], timeout: float, retries: int, pause: float = 1.0
) -> str:
    """Write the verified file to `target`, or write nothing. Returns where it came from."""
    wrong: list[str] = []

    def keep(content: bytes, origin: object) -> bool:
        found = hashlib.sha256(content).hexdigest()
        if found != sha256:
            wrong.append(f"{origin} has {found}")
            return False
        with replacing(target) as scratch:
            scratch.write_bytes(content)
        return True

    for copy in (mirror / target.name for mirror in mirrors):
        if copy.is_file() and keep(copy.read_bytes(), copy):
            return str(copy)
    try:
        if keep(_download(url, timeout, retries, pause), url):
            return url
    except (OSError, http.client.HTTPException) as error:
        if not wrong:
            cause = "the transfer was cut short" if isinstance(error, http.client.IncompleteRead) else error
            raise SourceUnavailable(
                f"{UNAVAILABLE} {target.name}. No mirror has it ({', '.join(map(str, mirrors)) or 'none is set'}), "
                f"and {url} failed: {cause}. Download it elsewhere into a folder, and set RTFLOW_MIRROR to that folder."
            ) from error
    raise WrongChecksum(
        f"{target.name} must have the SHA-256 {sha256}, but {' and '.join(wrong)}. "
        "Put an unchanged copy in a folder, and set RTFLOW_MIRROR to that folder."
    )


def _download(url: str, timeout: float, retries: int, pause: float) -> bytes:
    try:
        with urllib.request.urlopen(url, timeout=timeout) as response:
            return response.read()
    except (OSError, http.client.HTTPException) as error:
        final = isinstance(error, urllib.error.HTTPError) and error.code < 500 and error.code not in (408, 429)
        if final or retries == 0:
            raise
    time.sleep(pause)
    return _download(url, timeout, retries - 1, 2 * pause)
