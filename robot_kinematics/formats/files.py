"""Finding, decoding and atomically writing files. Every reader and writer goes through here."""

import codecs
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import BinaryIO

from robot_kinematics.errors import InputError, shorten, suggest

PathLike = str | os.PathLike[str]
MEGABYTE = 1 << 20
_PICTURE_FORMATS = ("png", "svg", "pdf", "jpg", "jpeg")
# A draft's name keeps this much of its target's, to stay within the usual limit of 255 bytes.
_DRAFT_NAME_LENGTH = 200

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# ASCII in UTF-16 is half zeros. A file is taken for that if its first bytes have half as many.
_SNIFFED_BYTES = 200
_UTF16_ZERO_SHARE = 0.25
# With errors="surrogateescape", a byte that is not UTF-8 is decoded as U+DC00 plus its value.
_ESCAPED_BYTE = re.compile("[\udc80-\udcff]")
_ESCAPED_BYTES_AS_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
}
_NON_ASCII_RUN = re.compile(r"[^\0-\x7f]{3}")


@cache
def share_directory() -> Path:
    """Return the folder that holds `config`, `launch` and `urdf`, in a checkout or installed."""
    module = Path(__file__)
    for folder in (*module.resolve().parents[2:], *module.parents[2:]):
        for candidate in (folder, folder / "share" / "robot_kinematics"):
            if (candidate / "config" / "robots" / "differential.yaml").is_file():
                return candidate
    raise InputError("the bundled files are missing. Install robot_kinematics again.")


def bundled_names(folder: str) -> list[str]:
    """Return the names of the bundled files in `config/FOLDER`, without their suffix."""
    return sorted(path.stem for path in (share_directory() / "config" / folder).glob("*.yaml"))


def locate(name: PathLike, folder: str) -> Path:
    """Return the file at the path `name`, or else the bundled `config/FOLDER/NAME.yaml`."""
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
    """Read a whole file or pipe, and refuse one of more than `max_bytes`."""
    try:
        with open(path, "rb") as file:
            # A file tells its size at once. A pipe has to be read, to one byte past the limit.
            size = os.fstat(file.fileno()).st_size
            if size <= max_bytes:
                data = _read_at_most(file, max_bytes + 1, size)
                if len(data) <= max_bytes:
                    return data
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: {reason}. Check the path and its permissions.") from None
    raise InputError(
        f"{path}: larger than the limit of {max_bytes / MEGABYTE:g} MB. "
        "Check that it is the right file, or split it."
    )


def _read_at_most(file: BinaryIO, most: int, expected: int) -> bytes:
    """Read in pieces, since one call of `read` reserves all the memory that it is asked for."""
    pieces = []
    wanted = max(expected, MEGABYTE)
    while most > 0 and (piece := file.read(min(wanted, most))):
        pieces.append(piece)
        most -= len(piece)
        wanted = MEGABYTE
    return b"".join(pieces)


def decode(data: bytes, path: PathLike, has_names: bool = False) -> str:
    """Decode UTF-8, UTF-16, UTF-32 or else Windows-1252, and give all lines Unix endings.

    Args:
        data: The content of a file.
        path: That file, for error messages.
        has_names: Whether it is YAML with users' names, which a wrong code page would garble.
    """
    wide_encoding = _wide_encoding(data)
    try:
        text = data.decode(wide_encoding or "utf-8")
    except UnicodeDecodeError:
        if wide_encoding:
            raise InputError(f"{path}: broken {wide_encoding} text. Save it as UTF-8.") from None
        # Byte by byte, because a file that two editors have saved may mix both encodings.
        text = data.decode("utf-8", errors="surrogateescape")
        if has_names:
            _refuse_other_code_pages(text, path)
        text = text.translate(_ESCAPED_BYTES_AS_WINDOWS_1252)
    # Editors and failed writes leave an end-of-file mark or zeros behind the text.
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise InputError(f"{path}: not a text file. Check the path, or save it as UTF-8 text.")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text


def _wide_encoding(data: bytes) -> str | None:
    """Recognise UTF-16 or UTF-32 by its byte-order mark, or UTF-16 by its zeros."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:_SNIFFED_BYTES]
    if head.count(0) <= _UTF16_ZERO_SHARE * len(head):
        return None
    zeros_come_second = head[1::2].count(0) > head[::2].count(0)
    return "utf-16-le" if zeros_come_second else "utf-16-be"


def _refuse_other_code_pages(text: str, path: PathLike) -> None:
    """Refuse a YAML value with three non-ASCII characters in a row, some of them not UTF-8.

    Western text seldom has such a run, while Cyrillic or Chinese text consists of them. Comments
    and title lines are passed over, since their code page does not matter.
    """
    for number, line in enumerate(text.splitlines(), 1):
        content = line.partition("#")[0]
        if ":" in content and _ESCAPED_BYTE.search(content) and _NON_ASCII_RUN.search(content):
            raise InputError(f"{path}, line {number}: unknown code page. Save the file as UTF-8.")


def read_text(path: PathLike, max_bytes: int, has_names: bool = False) -> str:
    """Read a text file of at most `max_bytes`, in any encoding that `decode` takes."""
    return decode(read_bytes(path, max_bytes), path, has_names)


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a path to write to, which replaces `path` only when the block succeeds."""
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            yield Path(path)  # A pipe or a device such as /dev/stdout cannot be replaced.
            return
        target = Path(path).resolve()
        draft = target.with_name(f".{os.getpid()}.{target.name[-_DRAFT_NAME_LENGTH:]}")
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
    """Write a UTF-8 text file atomically."""
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")


def picture_format(path: PathLike) -> str:
    """Return the format that a picture's name asks for, such as "png", or raise InputError."""
    kind = Path(path).suffix.lower().lstrip(".")
    if kind not in _PICTURE_FORMATS:
        raise InputError(f"{path}: unknown picture format. End the name in .png, .svg or .pdf.")
    return kind


def refuse_overwrite(output: PathLike, *inputs: PathLike) -> None:
    """Raise if writing `output` would destroy one of the inputs."""
    for source in inputs:
        if os.path.isfile(output) and os.path.isfile(source) and os.path.samefile(output, source):
            raise InputError(f"{output} is also an input. Write the result to another file.")


def no_rosbags_error(path: PathLike) -> InputError:
    """Return the error for a bag that is to be read or written without the library rosbags."""
    return InputError(f"{path}: a bag needs rosbags. Run: pip install rosbags")
