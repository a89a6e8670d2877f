"""Finding, decoding and atomically writing files. Every reader and writer goes through here."""

import codecs
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from robot_kinematics.errors import InputError, shorten, suggest

PathLike = str | os.PathLike[str]
MEGABYTE = 1 << 20
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_FOREIGN = re.compile(r"[^\0-\x7f]{3}")


@cache
def share_directory() -> Path:
    """The folder that holds `config`, `launch` and `urdf`: in a checkout, or installed."""
    module = Path(__file__)
    for folder in (*module.resolve().parents[2:], *module.parents[2:]):
        for candidate in (folder, folder / "share" / "robot_kinematics"):
            if (candidate / "config" / "robots" / "differential.yaml").is_file():
                return candidate
    raise InputError("the bundled files are missing. Install robot_kinematics again.")


def bundled_names(folder: str) -> list[str]:
    return sorted(path.stem for path in (share_directory() / "config" / folder).glob("*.yaml"))


def locate(name: PathLike, folder: str) -> Path:
    """The file at a path, or else the bundled `config/FOLDER/NAME.yaml`."""
    text = os.fspath(name)
    path = os.path.expanduser(text)
    if os.path.exists(path) and not os.path.isdir(path):
        return Path(path)
    names = bundled_names(folder)
    if text.lower() in names:
        return share_directory() / "config" / folder / f"{text.lower()}.yaml"
    if os.path.isdir(path):
        raise InputError(f"{text} is a folder. Give a file, or one of: {', '.join(names)}.")
    if Path(text).suffix or os.sep in text:
        raise InputError(f"{text}: no such file. Check the path, from {Path.cwd()}.")
    raise InputError(
        f"{shorten(text)} is neither a file nor one of the bundled {folder}. {suggest(text, names)}"
    )


def read_bytes(path: PathLike, max_bytes: int) -> bytes:
    try:
        with open(path, "rb") as file:
            too_large = os.fstat(file.fileno()).st_size > max_bytes
            data = b"" if too_large else file.read(max_bytes + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: {reason}. Check the path and its permissions.") from None
    if too_large or len(data) > max_bytes:
        raise InputError(
            f"{path}: larger than the limit of {max_bytes / MEGABYTE:g} MB. "
            "Check that it is the right file, or split it."
        )
    return data


def decode(data: bytes, path: PathLike, has_names: bool = False) -> str:
    """Text with "\\n" line ends, from UTF-8, UTF-16, UTF-32 or else Windows-1252."""
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    head = data[:200]
    if encoding is None and head.count(0) * 4 > len(head):
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"{path}: broken {encoding} text. Save it as UTF-8.") from None
        text = data.decode("utf-8", errors="surrogateescape")
        if has_names:
            _refuse_other_code_pages(text, path)
        text = text.translate(_WESTERN)
    # Editors and failed writes leave an end-of-file mark or zeros behind the text.
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise InputError(f"{path}: not a text file. Check the path, or save it as UTF-8 text.")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _refuse_other_code_pages(text: str, path: PathLike) -> None:
    """Western text has few accents in a row. In a comment, the code page does not matter."""
    for number, line in enumerate(text.splitlines(), 1):
        content = line.partition("#")[0]
        if ":" in content and re.search("[\udc80-\udcff]", content) and _FOREIGN.search(content):
            raise InputError(f"{path}, line {number}: unknown code page. Save the file as UTF-8.")


def read_text(path: PathLike, max_bytes: int, has_names: bool = False) -> str:
    return decode(read_bytes(path, max_bytes), path, has_names)


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a path to write to, which replaces `path` only when the block succeeds."""
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            yield Path(path)  # A pipe or a device such as /dev/stdout cannot be replaced.
            return
        target = Path(path).resolve()
        draft = target.with_name(f".{os.getpid()}.{target.name[-200:]}")
        try:
            yield draft
            with open(draft, "rb") as file:
                os.fsync(file.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{path}: cannot write it ({error.strerror or error}). "
            "Give a file in a folder that exists and that you can write to."
        ) from None


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")


def picture_format(path: PathLike) -> str:
    kind = Path(path).suffix.lower().lstrip(".")
    if kind not in ("png", "svg", "pdf", "jpg", "jpeg"):
        raise InputError(f"{path}: unknown picture format. End the name in .png, .svg or .pdf.")
    return kind


def refuse_overwrite(output: PathLike, *inputs: PathLike) -> None:
    """Raise if writing `output` would destroy one of the inputs."""
    for source in inputs:
        if os.path.isfile(output) and os.path.isfile(source) and os.path.samefile(output, source):
            raise InputError(f"{output} is also an input. Write the result to another file.")
