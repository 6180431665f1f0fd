"""install-extra.py NAME: installs birk's dependencies and one extra, but not birk itself."""

import re
import subprocess
import sys
from pathlib import Path


def requirements(name: str) -> list[str]:
    project = (Path(__file__).parent.parent / "pyproject.toml").read_text()
    listed = re.findall(r'"([^"]+)"', re.findall(rf"^{name} = \[(.*?)\]$", project, re.M | re.S)[0])
    return [
        package
        for item in listed
        for package in (requirements(item[5:-1]) if item.startswith("birk[") else [item])
    ]


wanted = requirements("dependencies") + requirements(sys.argv[1])
subprocess.run([sys.executable, "-m", "pip", "install", "--quiet", *wanted], check=True)
