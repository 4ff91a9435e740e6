"""The kernels, built with AddressSanitizer and UBSan beside a copy of the package."""

import hashlib
import os
import re
import shutil
import subprocess
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
_KERNELS = ROOT / "fstcomb" / "kernels"
_PLAIN = ["-std=c++17", "-O1", "-g1", "-fPIC", "-fvisibility=hidden", "-ffp-contract=off"]
_CHECKED = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-D_GLIBCXX_ASSERTIONS"]


def build(folder: Path) -> None:
    """Copy the package into a folder, and compile those kernels that have changed."""
    import nanobind

    binding = Path(nanobind.__file__).parent
    headers = (
        binding / "include",
        binding / "ext/robin_map/include",
        sysconfig.get_path("include"),
    )
    compiler = ["g++", *_PLAIN, "-DNDEBUG", *(f"-I{path}" for path in headers)]
    package, shared = folder / "fstcomb", folder / "nanobind.o"
    shutil.rmtree(package, ignore_errors=True)
    shutil.copytree(ROOT / "fstcomb", package, ignore=shutil.ignore_patterns("*.so"))
    for name in ("data", "grammars"):
        shutil.copytree(ROOT / name, package / name)
    if not shared.exists():
        source = binding / "src/nb_combined.cpp"
        subprocess.check_call([*compiler, "-fno-strict-aliasing", "-c", source, "-o", shared])
    for source in sorted((package / "kernels").glob("*.cpp")):
        built = folder / f"{source.stem}-{hashlib.sha1(_with_headers(source)).hexdigest()}.so"
        if not built.exists():
            print(f"compiling {source.name}", flush=True)
            subprocess.check_call([*compiler, *_CHECKED, "-shared", source, shared, "-o", built])
        shutil.copy(built, source.with_suffix(sysconfig.get_config_var("EXT_SUFFIX")))


def _with_headers(source: Path) -> bytes:
    names = re.findall(r'#include "(.+?)"', source.read_text("utf-8"))
    return source.read_bytes() + b"".join(_with_headers(source.with_name(n)) for n in names)


def environment(folder: Path) -> dict[str, str]:
    """Return the variables with which Python runs the copy in a folder."""
    # The C++ library must be there when the sanitizer starts, or it cannot follow exceptions.
    libraries = (
        subprocess.check_output(["g++", f"-print-file-name={name}"], text=True).strip()
        for name in ("libasan.so", "libstdc++.so")
    )
    return os.environ | {
        "PYTHONPATH": str(folder),
        "LD_PRELOAD": " ".join(libraries),
        "ASAN_OPTIONS": "detect_leaks=0:max_allocation_size_mb=2000:malloc_context_size=0"
        ":quarantine_size_mb=16",
    }
