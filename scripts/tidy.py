"""tidy.py BUILD: runs clang-tidy on every file of the project that the build compiles."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
build = Path(sys.argv[1]).resolve()
# The analyser's budget for each function is a third of its default, which takes ten minutes.
FLAGS = ["-Wno-unknown-warning-option", "-Xclang", "-analyzer-config", "-Xclang", "max-nodes=75000"]


def is_clean(arguments: list[str]) -> bool:
    command = ["clang-tidy", "--quiet", *(f"--extra-arg={flag}" for flag in FLAGS), *arguments]
    run = subprocess.run(command, capture_output=True, text=True, cwd=ROOT)
    print(run.stdout, end="", flush=True)
    return run.returncode == 0


# clang does not know one of gcc's flags, so it gets a copy of the commands without.
commands = (build / "compile_commands.json").read_text().replace("-fno-gnu-unique", "")
copy = build / "tidy"
copy.mkdir(exist_ok=True)
(copy / "compile_commands.json").write_text(commands)
compiled = {Path(entry["file"]) for entry in json.loads(commands)}
jobs = [["-p", str(copy), str(path)] for path in sorted(compiled) if build not in path.parents]
# Other builds compile these.
flags = ["--", "-D_GNU_SOURCE", "-Iinclude", "-Ihost", "-Ikernels"]
for pattern in ("tests/fuzz/*.c", "tests/install/*.c", "examples/c/*.c*", "host/**/absent.c"):
    jobs += [[str(path), *flags] for path in ROOT.glob(pattern)]
with ThreadPoolExecutor(os.cpu_count()) as pool:
    sys.exit(not all(list(pool.map(is_clean, jobs))))
