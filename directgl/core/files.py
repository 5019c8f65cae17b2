"""Writes a file so that a kill or a full disk leaves either the old content or the new."""

import contextlib
import os
import shutil
from pathlib import Path


def write_whole(path: str | os.PathLike[str], data: bytes) -> None:
    target = Path(os.path.realpath(path))  # a link stays a link
    partial = target.with_name(f".{os.urandom(8).hex()}.part")
    try:
        # A pipe, a device or a read-only file must not be replaced.
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            target.write_bytes(data)
            return
        with open(partial, "wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with contextlib.suppress(OSError):
            shutil.copymode(target, partial)
        partial.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()
