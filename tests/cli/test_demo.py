import os
import shlex

from command_line import in_new_process
from loopback import closed_port
from pages import Page

import chromabet as cb


def test_the_demo_finds_the_planted_gene_in_a_store_of_its_own(tmp_path, demo_files, monkeypatch):
    monkeypatch.delenv("CHROMABET_JAVA_OPTIONS")  # one server runs as a user's does
    folder, home = tmp_path / "démo folder", tmp_path / "her-home"
    with closed_port() as port:
        hers = {
            "CHROMABET_HOME": str(home),
            "NEO4J_URI": f"bolt://127.0.0.1:{port}",
            "CHROMABET_PORT": str(port),
        }
        ran = in_new_process("demo", "--folder", folder, env=os.environ | hers)

    assert ran.status == 0, ran.err
    assert "synthetic" in ran.out.splitlines()[0]
    assert f"Backbone: {demo_files.planted}." in ran.out
    assert f"g.symbol\n{demo_files.planted}\n" in ran.out
    assert "no more connected than chance. The selected genes lie in one locus" in ran.out
    assert f"export CHROMABET_HOME={shlex.quote(str(folder / 'demo-home'))}" in ran.out
    assert ran.out.splitlines()[-1].endswith((folder / "report.html").as_uri())
    page = Page(folder / "report.html")
    assert page.text("finding").startswith(f"{demo_files.planted} has the highest betweenness")
    assert page.text("hub").startswith("Not the largest hub.")
    assert not home.exists()
    assert not cb.server_status(home=folder / "demo-home")["running"]
