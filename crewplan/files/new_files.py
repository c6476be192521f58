"""Write a set of files for the user to start from."""

from collections.abc import Mapping
from pathlib import Path

from crewplan.errors import Fault, InputError


def write_new(contents: Mapping[Path, bytes], *, overwrite: bool = False) -> list[Path]:
    """Write the files and return their paths.

    Unless told to overwrite, raises `InputError` and writes nothing if any of them exists.
    """
    try:
        if not overwrite and (taken := [path for path in contents if path.is_symlink() or path.exists()]):
            remedy = "Move it away, or name another folder"
            raise InputError(*(Fault("This file already exists", remedy, str(path)) for path in taken))
        for path in contents:
            path.parent.mkdir(parents=True, exist_ok=True)
        for path, content in contents.items():
            with path.open("wb" if overwrite else "xb") as file:
                file.write(content)
    except OSError as error:
        problem, place = f"Cannot write here: {error.strerror}", error.filename or next(iter(contents)).parent
        raise InputError(Fault(problem, "Name a folder that you can write to", str(place))) from None
    return list(contents)
