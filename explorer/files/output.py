"""Writing a file whole or not at all."""

import os
import secrets
from collections.abc import Collection
from pathlib import Path

from explorer.core.errors import InputError


def suffix_of(path: Path, known: Collection[str]) -> str:
    """The format that a file's name asks for, such as "csv"."""
    suffix = path.suffix.lower().removeprefix(".")
    if suffix not in known:
        endings = ", ".join(f".{name}" for name in known)
        raise InputError(f"The name {path.name!r} must end in one of {endings}.")
    return suffix


def write_whole(path: Path, content: bytes) -> None:
    """Write beside the target and then rename, so that a failure leaves an earlier file as it was."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{secrets.token_hex(8)}.part")
    try:
        try:
            draft.write_bytes(content)
            if target.is_file():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error
