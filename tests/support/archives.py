"""Profiles, written again with changes."""

import io
import json
import zipfile

import numpy as np


def rewritten(path, target, edit=lambda manifest: None, members=None, packing=zipfile.ZIP_STORED):
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(target, "w", packing) as new:
        manifest = json.loads(old.read("profile.json"))
        edit(manifest)
        contents = {name: old.read(name) for name in old.namelist()} | {"profile.json": json.dumps(manifest)}
        for name, content in (contents | (members or {})).items():
            new.writestr(name, content)
    return target


def npy(array):
    content = io.BytesIO()
    np.save(content, array)
    return content.getvalue()


def npy_header(shape, dtype):
    content = io.BytesIO()
    np.lib.format.write_array_header_1_0(content, {"shape": shape, "fortran_order": False, "descr": dtype})
    return content.getvalue()
