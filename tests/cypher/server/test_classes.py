"""A machine's first server leaves an archive of its classes. This runs early, since later tests gain by it."""

import os
import time
import zipfile

import psutil

import chromabet as cb
from chromabet.cypher.server import classes
from chromabet.cypher.server.classes import ClassArchive
from chromabet.cypher.server.download import server_jars


def test_a_server_that_has_stored_something_makes_the_next_start_sooner(tmp_path, files):
    archive, home = ClassArchive(server_jars()), tmp_path / "home"
    try:
        with cb.connect(home=home) as db:
            db.load_ppi(files.ppi("net", "A-B B-C"))
            db.top()
        cb.stop_server(home=home)
        deadline = time.monotonic() + 400
        while not archive.is_ready():
            assert time.monotonic() < deadline
            time.sleep(0.5)
        with cb.connect(home=home) as db:
            assert db.top().cached
        mapped = psutil.Process(cb.server_status(home=home)["pid"]).memory_maps()
        assert str(archive.file) in {each.path for each in mapped}
    finally:
        cb.stop_server(home=home)


def test_it_is_used_only_while_every_file_is_as_it_was(tmp_path):
    archive = ClassArchive(tmp_path / "jars")
    for file in (jar := archive.jars / "a.jar"), archive.folder / "a.jar", archive.file:
        file.parent.mkdir(exist_ok=True)
        file.touch()
    for spoil in (lambda: os.utime(jar, (0, 0))), (archive.folder / "a.jar").unlink, archive.file.unlink:
        (archive.folder / "stamp").write_text(archive._stamp())
        assert str(archive.folder / "*") in archive.java_options()
        spoil()
        assert str(archive.jars / "*") in archive.java_options()


def test_a_server_that_only_started_teaches_nothing(tmp_path):
    ClassArchive(tmp_path / "jars").make("java/lang/Object id: 0\n")
    assert list(tmp_path.iterdir()) == []


def test_only_a_signed_jar_is_copied(tmp_path):
    for name, signature in ("plain", []), ("signed", ["META-INF/KEY.SF", "META-INF/KEY.RSA"]):
        with zipfile.ZipFile(jar := tmp_path / name, "w") as file:
            for member in [*signature, "a/B.class"]:
                file.writestr(member, "")
        classes._place(jar, placed := tmp_path / f"{name}.jar")
        assert placed.samefile(jar) == (name == "plain")
        with zipfile.ZipFile(placed) as file:
            assert file.namelist() == ["a/B.class"]
