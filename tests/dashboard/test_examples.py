"""The examples that New job offers on a chip that they were not written for."""

import re

from labserver.jobs.intake import estimate
from labserver.lab.examples import examples_for
from labserver.readers.documents import parse_text
from labserver.specs.jobs import parse_job


def test_examples_take_another_chips_names_or_say_what_it_lacks(lab):
    for path in (lab.folder / name for name in ("device.yaml", "calibration.yaml")):
        text = re.sub(r"Q(\d)", r"t\1", path.read_text())
        path.write_text(text.replace("dqnn1", "square").replace("dqnn2: [[t1], ", "line: ["))
    offered = {each.id: each for each in examples_for(lab)}
    assert offered["one-qubit-channel"].obstacle == "needs a 1-1-1-1-1-1 network"
    specs = {
        name: estimate(parse_job(parse_text(offered[name].text)), lab, advising=False).spec
        for name in ("h2", "bell-pair", "predict", "process-chip", "two-qubit-channel")
    }
    assert specs["h2"]["network"]["layers"] == lab.device.networks["square"]
    assert specs["bell-pair"]["measure"] == ["t1", "t3"]
    assert "adapted to this one: t1 for Q5." in offered["t1"].text
