"""Every table of results as a CSV file and as a data frame."""

import io
import math
import sys

import pandas as pd
import pytest

import exactrel

BRIDGE = exactrel.load("example:bridge")
# Each table, with a column and the bridge's published value for its first row.
TABLES = {
    "result": (lambda: exactrel.reliability(BRIDGE), "reliability", 0.97848),
    "sweep": (lambda: exactrel.sweep(BRIDGE, budget=["1/3", "inf"]), "budget", 1 / 3),
    "front": (lambda: exactrel.least_limits(BRIDGE, 0.9), "reliability", 0.97848),
    "pairs": (lambda: exactrel.pairs(BRIDGE, to=3), "reliability", 0.97848),
    "compare": (lambda: exactrel.compare(BRIDGE, methods=["bdd"]), "reliability", 0.97848),
    "verify": (lambda: exactrel.verify(BRIDGE), "exact", "12231/12500"),
    "importance": (lambda: exactrel.importance(BRIDGE, exact=True), "birnbaum", 0.1062),
    "routes": (lambda: exactrel.routes(BRIDGE), "probability", 0.81),
    "cuts": (lambda: exactrel.likeliest_cuts(BRIDGE), "probability", 0.01),
    "experiment": (lambda: exactrel.experiment_unions([BRIDGE], ["bdd"]), "reliability", 0.97848),
}


@pytest.mark.parametrize(("make", "column", "value"), TABLES.values(), ids=TABLES)
def test_a_frame_and_a_file_have_the_same_table(tmp_path, make, column, value):
    table = make()
    frame = table.to_pandas()
    assert frame[column][0] == value
    assert table.to_csv(tmp_path / "table.csv") is None
    assert (tmp_path / "table.csv").read_text() == table.to_csv()
    read = pd.read_csv(tmp_path / "table.csv")
    assert (list(read), len(read)) == (list(frame), len(frame))
    table.to_csv(stream := io.StringIO())
    assert stream.getvalue() == table.to_csv()


def test_a_frame_has_numbers_and_names_as_they_are():
    network = exactrel.Network([exactrel.Arc("=a", "007", "-t", [0.5, 0.5])])
    row = exactrel.importance(network, source="007", sink="-t").to_pandas().iloc[0]
    assert (row["id"], row["from"], row["to"]) == ("=a", "007", "-t")
    assert row["risk_reduction"] == math.inf
    assert exactrel.sweep(BRIDGE).to_pandas()["time"][0] == math.inf


def test_no_rows_still_give_the_columns():
    assert "probability" in exactrel.routes(BRIDGE, time=0).to_pandas()


def test_without_pandas_it_gives_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(exactrel.MissingExtraError, match=r"\[pandas\]"):
        exactrel.reliability(BRIDGE).to_pandas()
