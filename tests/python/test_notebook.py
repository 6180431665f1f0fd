"""examples/gpu_against_cpu.ipynb"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

NOTEBOOK = Path(__file__).parents[2] / "examples" / "gpu_against_cpu.ipynb"

# The real build takes minutes, so the installing cell gets a project that builds at once.
PROJECT = {
    "scripts/install-packages": 'echo "packages of $1"\n',
    "pyproject.toml": '[build-system]\nrequires = []\nbuild-backend = "b"\nbackend-path = ["."]\n',
    "b.py": """
import zipfile

def build_wheel(folder, config_settings=None, metadata_directory=None):
    name, info = "birk-0-py3-none-any.whl", "birk-0.dist-info/"
    with zipfile.ZipFile(f"{folder}/{name}", "w") as wheel:
        wheel.writestr("birk/__init__.py", "")
        wheel.writestr("birk/__main__.py", "print('the new birk runs')")
        wheel.writestr(info + "METADATA", "Metadata-Version: 2.1\\nName: birk\\nVersion: 0\\n")
        wheel.writestr(info + "WHEEL", "Wheel-Version: 1.0\\nRoot-Is-Purelib: true\\n")
        wheel.writestr(info + "RECORD", "")
    return name
""",
}


def read_notebook():
    return nbformat.read(NOTEBOOK, as_version=4)


def test_the_notebook_is_valid_and_has_no_outputs():
    notebook = read_notebook()
    nbformat.validate(notebook)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)


def test_the_cells_end_in_a_report_and_a_plot(tmp_path, monkeypatch):
    monkeypatch.delenv("BIRK_SOURCE", raising=False)
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = read_notebook()
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = {cell.id: cell.get("outputs", []) for cell in notebook.cells}
    printed = {name: "".join(o.get("text", "") for o in each) for name, each in outputs.items()}
    assert "installed already" in printed["install"]
    assert "FAILED" not in printed["report"]
    assert (tmp_path / "report.txt").read_text().count("For this sweep of") == 3
    assert printed["sweep"].splitlines()[-1].startswith("For this sweep of 1000000 systems")
    assert any("image/png" in output.get("data", {}) for output in outputs["plot"])
    has_gpu = "\ncuda," in (tmp_path / "bench.csv").read_text()
    assert ("No GPU was timed" in printed["plot"]) != has_gpu
    assert not (tmp_path / "out.npy").exists()


def install(folder, source):
    """Runs the installing cell where there is no birk. pip installs into the folder."""
    cell = next(cell for cell in read_notebook().cells if cell.id == "install")
    site = folder / "site"
    (site / "birk").mkdir(parents=True)
    (site / "birk" / "__init__.py").write_text("raise ImportError")
    pip = {"PIP_TARGET": str(site), "PIP_UPGRADE": "1", "PIP_NO_INDEX": "1"}
    return subprocess.run(
        [sys.executable, "-c", cell.source],
        cwd=folder,
        env=os.environ | pip | {"BIRK_SOURCE": source, "PYTHONPATH": str(site)},
        capture_output=True,
        text=True,
    )


@pytest.mark.parametrize("kind", ["folder", "git", "archive", "upload"])
def test_the_first_cell_installs_from(kind, tmp_path):
    project, machine = tmp_path / "project", tmp_path / "machine"
    for name, content in PROJECT.items():
        (project / name).parent.mkdir(parents=True, exist_ok=True)
        (project / name).write_text(content)
    source = str(project)
    if kind == "git":
        git = ["git", "-C", project, "-c", "user.name=a", "-c", "user.email=a@example.org"]
        for words in (["init"], ["add", "."], ["commit", "-m", "All"]):
            subprocess.run([*git, *words], check=True, capture_output=True)
        source = project.as_uri()
    elif kind == "archive":
        source = shutil.make_archive(tmp_path / "any", "gztar", tmp_path, "project")
    elif kind == "upload":
        shutil.make_archive(machine / "birk", "zip", project)
        source = ""
    done = install(machine, source)
    assert "packages of build" in done.stdout, done.stderr
    assert done.stdout.endswith("the new birk runs\n"), done.stdout + done.stderr


def test_the_first_cell_says_what_it_lacks(tmp_path):
    assert "set SOURCE" in install(tmp_path / "machine", "").stderr
