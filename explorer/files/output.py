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


def _check_replaceable(path: Path) -> None:
    """A rename asks only for the folder's permission, and would replace anything."""
    if not path.exists():
        return
    if not path.is_file():
        raise InputError(f"Cannot write {path}: It is {'a directory' if path.is_dir() else 'not a regular file'}.")
    if not (path.stat().st_mode & 0o222 and os.access(path, os.W_OK)):
        raise InputError(f"Cannot write {path}: The file is read-only.")


def write_whole(path: Path, content: bytes) -> None:
    """Write beside the target and then rename, so that a failure leaves an earlier file as it was."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{secrets.token_hex(8)}.part")
    try:
        _check_replaceable(path)
        try:
            draft.write_bytes(content)
            if target.is_file():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error
