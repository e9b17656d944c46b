"""The files that make up a mesh: a `.geo` script may include or merge others, and they more."""

import hashlib
import os
import re
import shutil
from collections.abc import Callable
from pathlib import Path

_TOKEN = re.compile(rb'"[^"\n]*"|//[^\n]*|/\*.*?\*/|\w+|;', re.DOTALL)
_READERS = {b"Include", b"Merge", b"MergeWithBoundingBox", b"ShapeFromFile"}


def source_files(file: Path) -> list[Path]:
    """The file, and then all that it reads, at any depth and each once."""
    return list(_sources(file))


def source_bytes(file: Path) -> bytes:
    """What decides the mesh. It does not depend on where the files lie, or on their names."""
    sources = _sources(file)
    first, *others = (
        _renamed(each, sources, lambda path: str(list(sources).index(path))) for each in sources
    )
    return first + b"".join(hashlib.sha256(content).digest() for content in others)


def copy_sources(file: Path, folder: Path, stem: str) -> Path:
    """Copy the file into a folder as `stem`, with all that it reads beside it, and return the copy.

    The others become `stem-1`, `stem-2` and so on, and the scripts are made to read those.
    """
    sources = _sources(file)
    names = {each: f"{stem}{f'-{n}' * bool(n)}{each.suffix}" for n, each in enumerate(sources)}
    for each, mentions in sources.items():
        if mentions:
            (folder / names[each]).write_bytes(_renamed(each, sources, names.__getitem__))
        else:
            shutil.copyfile(each, folder / names[each])
    return folder / next(iter(names.values()))


type _Mentions = dict[tuple[int, int], Path]


def _sources(file: Path) -> dict[Path, _Mentions]:
    """Each file, with the places in it that name others."""
    sources: dict[Path, _Mentions] = {}
    waiting = [(file.resolve(), False)]
    for each, included in waiting:
        if each not in sources:
            script = included or each.suffix.lower() == ".geo"
            found = _mentions(each) if script else []
            sources[each] = {span: path for span, path, _ in found}
            waiting += [(path, inline) for _, path, inline in found]
    return sources


def _mentions(script: Path) -> list[tuple[tuple[int, int], Path, bool]]:
    """Where a script names a file that it reads, the file, and whether it is run as a script."""
    statements: list[list[re.Match[bytes]]] = [[]]
    for token in _TOKEN.finditer(script.read_bytes()):
        if token[0] == b";":
            statements.append([])
        elif not token[0].startswith(b"/"):
            statements[-1].append(token)
    # A name may first be given to a variable, which a reading statement then uses.
    readers = {word: word == b"Include" for word in _READERS}
    for words in ([token[0] for token in statement] for statement in statements):
        if starts := [k for k, word in enumerate(words) if word in _READERS]:
            readers |= dict.fromkeys(words[starts[0] + 1 :], words[starts[0]] == b"Include")
    found = []
    for statement in statements:
        uses = [readers[t[0]] for t in statement if t[0] in readers and not t[0].startswith(b'"')]
        for token in statement if uses else ():
            path = script.parent / os.fsdecode(token[0][1:-1])
            if token[0].startswith(b'"') and os.path.isfile(path):  # noqa: PTH113
                found.append((token.span(), path.resolve(), any(uses)))
    return found


def _renamed(file: Path, sources: dict[Path, _Mentions], name: Callable[[Path], str]) -> bytes:
    content = file.read_bytes()
    for (start, end), path in reversed(sources[file].items()):
        content = content[:start] + f'"{name(path)}"'.encode() + content[end:]
    return content
