"""Files that are whole or absent."""
import os
import secrets
from pathlib import Path

from ._bridge import FilePath


def write_whole(path: FilePath, content: bytes) -> None:
    """A failure leaves the earlier file, and raises an OSError that names the path."""
    target = Path(path).resolve()
    is_device = Path(path).exists() and not target.is_file()
    partial = target.with_name(f".firn-{secrets.token_hex(8)}.tmp")
    try:
        (Path(path) if is_device else partial).write_bytes(content)
        if not is_device:
            partial.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        partial.unlink(missing_ok=True)
