"""The files that make up a mesh: a `.geo` script may include or merge others, and they more."""

import glob
import hashlib
import os
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from fem_squirm.errors import InputError, choice, integer

type Snapshot = dict[str, bytes]
"""The contents of some files, by their names."""

_TOKEN = re.compile(rb'"[^"\n]*"|//[^\n]*|/\*.*?\*/|[\w.]+|\S', re.DOTALL)
_READERS = {b"Include", b"Merge", b"MergeWithBoundingBox", b"ShapeFromFile"}
# Among tokens with spaces between them: the n of `For n`, `n += 1`, `n++` and `n = n + 1`
_VARYING = re.compile(rb"\bFor (\w+)|\b(\w+) (?:[-+*/] =|\+ \+|- -|= \2\b)")
_ANY_NUMBER = "\0"  # which no file's name can hold


def mesh_file(_: str, file: Any) -> Path:
    """The check of a body's `file`."""
    if not Path(file).is_file():
        raise InputError(f"there is no mesh file {Path(file).resolve()}")
    return Path(file).resolve()


def mesh_groups(name: str, groups: Any) -> dict[str, tuple[str | int, ...]]:
    """The check of a body's `groups`."""
    if not isinstance(groups, Mapping):
        raise InputError(f'{name} must be a table, like {{body = "wall", far = [3, 4]}}')
    found = {}
    for part, own in groups.items():
        words = own if isinstance(own, list | tuple | np.ndarray) and len(own) else [own]
        found[choice("key of `groups`", part, ("body", "axis", "far", "fluid"))] = tuple(
            str(word) if isinstance(word, str) else integer(f"{name}.{part}", word, 0, 2**31)
            for word in words
        )
    return dict(sorted(found.items()))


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


def snapshot(file: Path) -> Snapshot:
    """The file as `body`, and all that it reads as `body-1`, `body-2` and so on, as they are now.

    The scripts are made to read those names, so the files can be put in any one folder.
    """
    sources = _sources(file)
    names = {each: f"body{f'-{n}' * bool(n)}{each.suffix}" for n, each in enumerate(sources)}
    return {names[each]: _renamed(each, sources, names.__getitem__) for each in sources}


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


type _Statement = list[re.Match[bytes]]


def _statements(text: bytes) -> list[_Statement]:
    statements: list[_Statement] = [[]]
    for token in _TOKEN.finditer(text):
        if token[0] == b";":
            statements.append([])
        elif not token[0].startswith((b"//", b"/*")):
            statements[-1].append(token)
    return statements


def _readings(statements: list[_Statement]) -> Iterator[tuple[_Statement, int, str | float | None]]:
    """Each statement that reads a file, the token at which the name starts, and its `_value`."""
    code = b" ".join(token[0] for statement in statements for token in statement)
    varying = [word for match in _VARYING.findall(code) for word in match]
    variables: dict[bytes, str | float | None] = dict.fromkeys(varying)
    variables[b"CurrentDirectory"] = "./"
    for statement in statements:
        words = [token[0] for token in statement]
        start = next((k + 1 for k, word in enumerate(words) if word in _READERS), None)
        if start is not None:
            yield statement, start, _value(words[start:], variables)
        elif words.count(b"=") == 1:
            split = words.index(b"=")
            value = _value(words[split + 1 :], variables)
            variables[words[split - 1]] = None if words[split - 1] in variables else value


def _spelled_out(script: Path) -> bytes:
    """The script, with each name that has a computed number in it as a choice among whole names.

    The choice is among all the files that some number would give, so none has to be worked out.
    """
    text = script.read_bytes()
    for statement, start, name in reversed(list(_readings(_statements(text)))):
        if not (isinstance(name, str) and _ANY_NUMBER in name):
            continue
        first, last = statement[start].start(), statement[-1].end()
        choice = computed = text[first:last]
        parts = name.removeprefix("./").split(_ANY_NUMBER)
        files = glob.glob("*".join(map(glob.escape, parts)), root_dir=script.parent)  # noqa: PTH207
        for file in sorted(files):
            if re.fullmatch(r"[-+ .\de]+".join(map(re.escape, parts)), file):
                # The marks at its ends keep the name that is compared from being taken for a file.
                test = b'StrFind(StrCat("/", %b, "|"), "/%b|")' % (computed, os.fsencode(file))
                choice = b'StrChoice(%b, "%b", %b)' % (test, os.fsencode(file), choice)
        text = text[:first] + choice + text[last:]
    return text


def _mentions(script: Path) -> list[tuple[tuple[int, int], Path, bool]]:
    """Where a script names a file that it reads, the file, and whether it is run as a script."""
    statements = _statements(_spelled_out(script))
    # A name may first be given to a variable, which a reading statement then uses.
    readers = {word: word == b"Include" for word in _READERS}
    found = []
    for statement, start, name in _readings(statements):
        words = [token[0] for token in statement]
        inline = words[start - 1] == b"Include"
        if len(words) > start + 1 and (path := _existing(script, name)):
            found.append(((statement[start].start(), statement[-1].end()), path, inline))
            statement.clear()
        else:
            readers |= {word: inline for word in words[start:] if word[:1].isalpha()}
    for statement in statements:
        uses = [readers[token[0]] for token in statement if token[0] in readers]
        for token in statement if uses else ():
            if path := _existing(script, _value([token[0]], {})):
                found.append((token.span(), path, any(uses)))
    return sorted(found)


def _value(words: list[bytes], variables: dict[bytes, str | float | None]) -> str | float | None:
    """A literal, a variable that was set once, or `StrCat` or `Sprintf` of those; else None.

    Numbers that `Sprintf` would have to compute are left as `_ANY_NUMBER`.
    """
    if len(words) == 1:
        with suppress(ValueError):
            return os.fsdecode(words[0][1:-1]) if words[0][:1] == b'"' else float(words[0])
        return variables.get(words[0])
    if words[:1] not in ([b"StrCat"], [b"Sprintf"]):
        return None
    arguments: list[list[bytes]] = [[]]
    depth = 0
    for word in words[2:-1]:
        depth += (word in (b"(", b"[")) - (word in (b")", b"]"))
        arguments.append([]) if word == b"," and not depth else arguments[-1].append(word)
    first, *rest = values = [_value(argument, variables) for argument in arguments]
    if isinstance(first, str) and None in rest and words[0] == b"Sprintf":
        return re.sub(r"%[-+ #.\d]*[a-zA-Z]", _ANY_NUMBER, first)
    if isinstance(first, str) and None not in rest:
        with suppress(TypeError, ValueError):
            return first % tuple(rest) if words[0] == b"Sprintf" else "".join(map(str, values))
    return None


def _existing(script: Path, name: str | float | None) -> Path | None:
    path = script.parent / str(name)
    return path.resolve() if isinstance(name, str) and os.path.isfile(path) else None  # noqa: PTH113


def _renamed(file: Path, sources: dict[Path, _Mentions], name: Callable[[Path], str]) -> bytes:
    content = _spelled_out(file) if sources[file] else file.read_bytes()
    for (start, end), path in reversed(sources[file].items()):
        content = content[:start] + f'"{name(path)}"'.encode() + content[end:]
    return content
