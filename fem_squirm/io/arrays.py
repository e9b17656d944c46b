"""Reading `.npz` files that someone else may have made."""

import zipfile
import zlib
from pathlib import Path

import numpy as np

from fem_squirm import limits
from fem_squirm.errors import InputError

_UNPACKED_BYTES = 128 * limits.UNKNOWNS  # several times the largest field


def read_arrays(path: Path) -> dict[str, np.ndarray]:
    """All the arrays in the file. Pickled objects are refused, so nothing in it can run."""
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > _UNPACKED_BYTES:
                raise ValueError(f"it unpacks to more than {_UNPACKED_BYTES / 1e6:g} MB")
        with np.load(path, allow_pickle=False) as arrays:
            return {name: np.asarray(array) for name, array in arrays.items()}
    except (OSError, ValueError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"cannot read {path}: {error}") from None
