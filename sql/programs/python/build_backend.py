"""The build backend (PEP 517) that pip calls. It runs `make wheel-contents` and zips the result, so that the
Makefile stays the only description of the build and installing needs no other Python package."""

import base64
import hashlib
import re
import stat
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import zipfile
from pathlib import Path

SOURCE_PATHS = ("Makefile", "pyproject.toml", "mk", "shm", "core", "sql")


def setting(path: str, pattern: str) -> str:
    found = re.search(pattern, Path(path).read_text(encoding="utf-8"), re.MULTILINE)
    if not found:
        raise RuntimeError(f"{path} has no line like {pattern}")
    return found[1]


def table(name: str) -> dict[str, list[str]]:
    """The keys of a table in pyproject.toml, each with the strings on its line. tomllib is not in Python 3.10."""
    lines = setting("pyproject.toml", rf"^\[{re.escape(name)}\]\n((?:.+\n)+)").splitlines()
    pairs = (line.split(" = ", 1) for line in lines)
    return {key.strip('"'): re.findall(r'"(.*?)"', value) for key, value in pairs}


def version() -> str:
    return setting("Makefile", r"^VERSION := (\S+)")


def metadata() -> bytes:
    project = table("project")
    lines = [
        "Metadata-Version: 2.1",
        "Name: paddock",
        f"Version: {version()}",
        f"Summary: {project['description'][0]}",
        f"Requires-Python: {project['requires-python'][0]}",
    ]
    for extra, requirements in table("project.optional-dependencies").items():
        lines.append(f"Provides-Extra: {extra}")
        lines += (f'Requires-Dist: {requirement}; extra == "{extra}"' for requirement in requirements)
    return "".join(f"{line}\n" for line in lines).encode()


def entry_points() -> bytes:
    group = "sqlalchemy.dialects"
    lines = [f"[{group}]"]
    lines += (f"{name} = {target}" for name, [target] in table(f'project.entry-points."{group}"').items())
    return "".join(f"{line}\n" for line in lines).encode()


def wheel_tag() -> str:
    python = f"cp{sys.version_info.major}{sys.version_info.minor}"
    platform = re.sub(r"[-.]", "_", sysconfig.get_platform())
    return f"{python}-{python}{sys.abiflags}-{platform}"


def build_package() -> dict[str, bytes]:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["make", "-s", "wheel-contents", f"PYTHON={sys.executable}", f"PYTHON_OUT={folder}"], check=True)
        files = (path for path in sorted(Path(folder).rglob("*")) if path.is_file())
        return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def record_line(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(content)}\n"


def prepare_metadata_for_build_wheel(metadata_directory: str, config_settings: object = None) -> str:
    info = Path(metadata_directory, f"paddock-{version()}.dist-info")
    info.mkdir(parents=True, exist_ok=True)
    (info / "entry_points.txt").write_bytes(entry_points())
    (info / "METADATA").write_bytes(metadata())
    return info.name


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    info = f"paddock-{version()}.dist-info"
    files = build_package()
    files[f"{info}/WHEEL"] = (
        f"Wheel-Version: 1.0\nGenerator: paddock\nRoot-Is-Purelib: false\nTag: {wheel_tag()}\n".encode()
    )
    record = "".join(record_line(name, content) for name, content in files.items())
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()

    wheel_name = f"paddock-{version()}-{wheel_tag()}.whl"
    with zipfile.ZipFile(Path(wheel_directory, wheel_name), "w") as wheel:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = (stat.S_IFREG | (0o755 if ".data/scripts/" in name else 0o644)) << 16
            wheel.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return wheel_name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    root = f"paddock-{version()}"
    with tarfile.open(Path(sdist_directory, f"{root}.tar.gz"), "w:gz") as archive:
        for path in SOURCE_PATHS:
            archive.add(path, f"{root}/{path}", filter=lambda entry: None if "__pycache__" in entry.name else entry)
        with tempfile.NamedTemporaryFile() as info:
            Path(info.name).write_bytes(metadata())
            archive.add(info.name, f"{root}/PKG-INFO")
    return f"{root}.tar.gz"


if __name__ == "__main__":
    prepare_metadata_for_build_wheel(sys.argv[1])
