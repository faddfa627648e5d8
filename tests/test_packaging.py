"""What is shipped: the wheel, the citation and the Docker files."""

import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
import yaml
from stores import IMAGE

ROOT = Path(__file__).resolve().parents[1]
LINKED = "engine", "colored", "loaders", "cypher"


@pytest.fixture(scope="module")
def compose():
    return yaml.safe_load((ROOT / "docker/compose.yaml").read_text())


def in_source(source, shipped):
    return source.joinpath(*shipped.parts[1:]) if shipped.parts[1] in LINKED else source / shipped


@pytest.mark.parametrize("links", ["kept", "written as text"])
def test_the_wheel_is_one_whole_typed_package(links, tmp_path):
    source = tmp_path / "source"
    shutil.copytree(
        ROOT, source, symlinks=True, ignore=shutil.ignore_patterns(".*", "__pycache__", "build", "*.egg-info")
    )
    for link in [source / "chromabet" / name for name in LINKED if links == "written as text"]:
        link.unlink()  # as by git with core.symlinks=false, and by most programs that unpack a zip
        link.write_text(f"../{link.name}")
    build = "import sys; from setuptools import build_meta; build_meta.build_wheel(sys.argv[1])"
    subprocess.run([sys.executable, "-c", build, tmp_path], cwd=source, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        shipped = {name for name in wheel.namelist() if ".dist-info/" not in name}

    expected = {path.relative_to(source) for path in (source / "chromabet").rglob("*")}
    expected -= {Path("chromabet", name) for name in LINKED}
    for linked in LINKED:
        expected |= {"chromabet" / path.relative_to(source) for path in (source / linked).rglob("*")}
    assert shipped == {path.as_posix() for path in expected if in_source(source, path).is_file()}
    assert "chromabet/py.typed" in shipped


def test_the_citation_names_this_version():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text())
    assert (citation["version"], citation["license"]) == (project["version"], project["license"])


def test_compose_runs_the_pinned_neo4j_on_loopback_with_no_default_password(compose):
    neo4j = compose["services"]["neo4j"]
    assert neo4j["image"] == IMAGE
    assert {port.split(":")[0] for port in neo4j["ports"]} == {"127.0.0.1"}
    assert neo4j["environment"]["NEO4J_AUTH"].startswith("neo4j/${NEO4J_PASSWORD:?")
    assert not {"NEO4J_URI", "NEO4J_PASSWORD"} & neo4j["environment"].keys()
