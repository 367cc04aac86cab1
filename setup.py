"""Builds libmldc for the package with the project's own Makefile, which lists the sources."""

import os
import re
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.bdist_wheel import bdist_wheel
from setuptools.command.build_py import build_py

ROOT = Path(__file__).resolve().parent
COMPILER = shlex.split(os.environ.get("CC", "cc"))

# What shows that a Debian package, or its like on another system, is there.
PROGRAMS = {"gcc": COMPILER[0], "make": "make", "pkg-config": "pkg-config"}
PROGRAMS |= {"flex": "flex", "bison": "bison", "autoconf": "autoreconf", "automake": "automake"}
HEADERS = {"libc6-dev": "stdio.h", "libglpk-dev": "glpk.h", "libjansson-dev": "jansson.h"}


def has_header(name: str) -> bool:
    flags = shlex.split(os.environ.get("CPPFLAGS", ""))
    if shutil.which("brew"):
        flags.append(f"-I{subprocess.getoutput('brew --prefix')}/include")
    command = [*COMPILER, *flags, "-E", "-x", "c", "-"]
    source = f"#include <{name}>\n".encode()
    return subprocess.run(command, input=source, capture_output=True, check=False).returncode == 0


def require_packages() -> None:
    """Names all that are missing at once, where configure would stop at the first."""
    missing = [package for package, program in PROGRAMS.items() if not shutil.which(program)]
    if not shutil.which("libtoolize") and not shutil.which("glibtoolize"):
        missing.append("libtool")
    if "gcc" in missing:
        missing += [p for p, name in HEADERS.items() if not Path("/usr/include", name).exists()]
    else:
        missing += [package for package, name in HEADERS.items() if not has_header(name)]
    if missing:
        raise SystemExit(
            "mldc cannot be built, as packages are missing. On Debian or Ubuntu:\n"
            f"    sudo apt-get install {' '.join(missing)}"
        )


class BuildPackage(build_py):
    def run(self) -> None:
        if self.editable_mode:
            raise SystemExit("mldc has no editable install; see CONTRIBUTING.md for working on it")
        require_packages()
        # A copy leaves the checkout as it is, whether or not that is configured or writable.
        with tempfile.TemporaryDirectory() as folder:
            for name in ("src", "grammar", "python", "tests"):
                shutil.copytree(
                    ROOT / name,
                    Path(folder, name),
                    ignore=shutil.ignore_patterns("*.o", "*.lo", ".libs", ".deps", ".dirstamp"),
                )
            for name in ("configure.ac", "Makefile.am", "mldc.pc.in"):
                shutil.copy(ROOT / name, folder)
            for command in (
                ["autoreconf", "--install"],
                ["./configure", "--disable-dependency-tracking", "--disable-static-program"],
                ["make", f"-j{os.cpu_count() or 1}", "python-package"],
            ):
                subprocess.run(command, cwd=folder, env={"CFLAGS": "-O2", **os.environ}, check=True)
            package = Path(self.build_lib, "mldc")
            shutil.rmtree(package, ignore_errors=True)
            shutil.copytree(Path(folder, "python/site/mldc"), package)


class WithLibrary(Distribution):
    def has_ext_modules(self) -> bool:
        return True


class Wheel(bdist_wheel):
    """The library does not link to Python, so one wheel serves every version."""

    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


setup(
    version=re.findall(r"AC_INIT\(\[mldc\], \[(.*?)\]", (ROOT / "configure.ac").read_text())[0],
    distclass=WithLibrary,
    cmdclass={"build_py": BuildPackage, "bdist_wheel": Wheel},
    options={"build": {"build_base": "build/setuptools"}},
)
