"""The profile on disk: a ZIP archive of one JSON manifest and NumPy arrays. Nothing is pickled."""

import json
import os
import secrets
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from ...dsp.kernel import Array
from ..errors import ProfileError
from .format import NAME, VERSION, Contents, migrated
from .plain_data import from_plain, to_plain

MANIFEST = "profile.json"
MAX_UNPACKED_BYTES = 2 * 2**30
MAX_MANIFEST_BYTES = 16 * 2**20


def write(contents: Contents, path: Path) -> None:
    arrays: list[Array] = []
    manifest = {"format": NAME, "version": VERSION, "profile": to_plain(contents, arrays)}
    draft = path.with_name(f".{secrets.token_hex(6)}.part")
    try:
        with draft.open("xb") as file:
            with zipfile.ZipFile(file, "w") as archive:
                archive.writestr(MANIFEST, json.dumps(manifest, indent=1))
                for number, array in enumerate(arrays):
                    with archive.open(f"{number}.npy", "w", force_zip64=True) as member:
                        np.lib.format.write_array(member, array, version=(1, 0), allow_pickle=False)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise ProfileError(
            f"Cannot write the profile {path}: {error.strerror}. Choose a writable folder with free space."
        ) from None
    finally:
        if draft.exists():
            draft.unlink()


def _read_array(archive: zipfile.ZipFile, number: int) -> Array:
    with archive.open(f"{number:d}.npy") as member:
        np.lib.format.read_magic(member)
        shape, fortran_order, dtype = np.lib.format.read_array_header_1_0(member)
        if fortran_order or dtype.kind not in "biuf":
            raise ValueError("an array does not hold plain numbers")
        # Sized by the bytes that are there, not by what the header claims.
        return np.frombuffer(member.read(), dtype).reshape(shape).astype(dtype.newbyteorder("="))


def _read_manifest(archive: zipfile.ZipFile, path: Path) -> Any:
    foreign = ProfileError(f"{path} is not a myofuse profile. Give a file that `myofuse calibrate` wrote.")
    if MANIFEST not in archive.namelist():
        raise foreign
    unpacked = sum(member.file_size for member in archive.infolist())
    if unpacked > MAX_UNPACKED_BYTES or archive.getinfo(MANIFEST).file_size > MAX_MANIFEST_BYTES:
        raise ProfileError(
            f"{path} unpacks to more than the limit ({MAX_UNPACKED_BYTES >> 30} GiB, of which "
            f"{MAX_MANIFEST_BYTES >> 20} MiB of settings). Calibrate again, from fewer recordings."
        )
    manifest = json.loads(archive.read(MANIFEST))
    if not isinstance(manifest, dict) or manifest.get("format") != NAME:
        raise foreign
    if manifest["version"] > VERSION:
        raise ProfileError(
            f"{path} is a version {manifest['version']} profile, from a newer myofuse; "
            f"this one reads version {VERSION}. Upgrade myofuse."
        )
    return migrated(manifest["profile"], manifest["version"])


def read(path: Path) -> Contents:
    try:
        file = path.open("rb")
    except OSError as error:
        raise ProfileError(f"Cannot open the profile {path}: {error.strerror}. Check the path.") from None
    try:
        with file, zipfile.ZipFile(file) as archive:
            taken: set[int] = set()

            def fetch(number: int) -> Array:
                if number in taken:  # or a small file could unpack without bound
                    raise ValueError("an array is used twice")
                taken.add(number)
                return _read_array(archive, number)

            return from_plain(Contents, _read_manifest(archive, path), fetch)
    except ProfileError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        OSError,
        EOFError,
        RuntimeError,
        ValueError,
        LookupError,
        TypeError,
    ) as error:
        raise ProfileError(
            f"{path} is damaged, cut short or not a myofuse profile ({error}). Restore a copy, or calibrate again."
        ) from None
