"""Runs clang-tidy over the build's units, and over any other C++ file that it is given.

A unit that has passed is not looked at again until its text, headers, flags or checks change.

Usage: tidy.py LLVM_VERSION FILE...
"""

import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

BUILD = Path("build").resolve()
CHECKS = Path(".clang-tidy").resolve()
PASSED = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "starcat/tidy"


def units() -> dict[Path, list[str]]:
    """Each with the flags that say what its text means."""
    found = {}
    for entry in json.loads((BUILD / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"].replace("-isystem ", "-isystem"))
        flags = [word for word in words if word.startswith(("-I", "-isystem", "-D", "-std"))]
        found[(BUILD / entry["file"]).resolve()] = flags
    return found


def sources_of(unit: Path) -> set[Path]:
    return {unit, *((unit.parent / name).resolve()
                    for name in re.findall(r"#include ?<(.*\.cpp)>", unit.read_text()))}


def passes(llvm: str, unit: Path, flags: list[str]) -> bool:
    # The text of every header, with its comments and macros.
    text = subprocess.run([f"clang++-{llvm}", "-E", "-P", "-frewrite-includes", *flags, unit],
                          cwd=BUILD, check=True, stdout=subprocess.PIPE).stdout
    key = text + CHECKS.read_bytes() + repr([llvm, flags]).encode()
    mark = PASSED / hashlib.sha256(key.replace(bytes(BUILD.parent), b"")).hexdigest()
    if not mark.exists():
        command = [f"clang-tidy-{llvm}", "--quiet", f"--config-file={CHECKS}", str(unit), "--",
                   "-fno-caret-diagnostics", *flags]
        if subprocess.run(command, cwd=BUILD).returncode != 0:
            return False
        mark.touch()
    return True


def main() -> None:
    llvm, *files = sys.argv[1:]
    work = units()
    covered = set().union(*map(sources_of, work))
    common = ["-std=c++20", f"-I{BUILD}", f"-I{BUILD.parent}"]
    work |= {path: common for file in files if (path := Path(file).resolve()) not in covered}
    PASSED.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(lambda unit: passes(llvm, unit, work[unit]), work))
    sys.exit(0 if all(results) else 1)


if __name__ == "__main__":
    main()
