"""Whatever could change the answer is understood, or refused with an option that settles it."""

import io
import json
import re
import shlex
import zipfile
from fractions import Fraction
from pathlib import Path

import networkx
import pytest
from file_helpers import chances, each, ends, imported, read, read_noting, workbook, xlsx
from file_samples import GML

import exactrel
from exactrel import InputError

pytestmark = pytest.mark.filterwarnings("ignore::exactrel.Note")

UP = "from,to,availability"
YEAR = 365 * 24


@pytest.mark.parametrize(
    ("headings", "cells", "down"),
    [
        ("P(fail)", "0.31", "0.31"),
        ("Probability (failure)", "0.31", "0.31"),
        ("Prob. of failure [%]", "31", "0.31"),
        ("P(up)", "0.69", "0.31"),
        ("unavailability (percent)", "0.5", "0.005"),
        ("unavailability_ppm", "7", "7e-6"),
        ("Unavailability (min/yr)", "5", Fraction(5, 60 * YEAR)),
        ("downtime in hours per year", "3", Fraction(3, YEAR)),
        ("unavailability", "3 h/yr", Fraction(3, YEAR)),
        ("failure probability\n,,(%)", "0.5", "0.005"),
        ("failure probability,lead time\nUnit,,ppm,ms", "7,1", "7e-6"),
        ("p0,p1\n,,-,-", "0.31,0.69", "0.31"),
        (
            "MTBF \N{FULLWIDTH LEFT PARENTHESIS}h\N{FULLWIDTH RIGHT PARENTHESIS},MTTR (h)",
            "3,1",
            "1/4",
        ),
        ("MTBF,MTTR", "710,290", "0.29"),
        ("MTTF (years),MTTR (h)", "1,4", Fraction(4, YEAR + 4)),
        ("availability,unavailability", "0.69,0.31", "0.31"),
        ("availability,MTBF,MTTR", "0.667,2,1", "0.333"),
    ],
)
def test_a_heading_counts_whole(headings, cells, down):
    text = f"from,to,{headings}\nA,B,{cells}"
    rows = [line.split(",") for line in text.split("\n")]
    for content in (text, xlsx(workbook(Links=rows))):
        assert chances(read(content).arcs[0])[0] == Fraction(down)


def test_the_time_to_repair_is_kept_in_hours():
    network = read("from,to,MTBF (d),MTTR (min)\nA,B,10,90")
    assert read(exactrel.dumps(network)).arcs[0].repair_time == Fraction(3, 2)


@pytest.fixture
def answer(cli, tmp_path, monkeypatch):
    """Runs a line on a file `t`. Gives the exact R, or else the error."""
    monkeypatch.chdir(tmp_path)

    def run(content, line):
        Path("t").write_bytes(content.encode() if isinstance(content, str) else content)
        words = shlex.split(line)
        ends = ["--source", "A", "--sink", "B"]
        if words[:1] == ["import"]:
            code, _, err = cli("import", "t", *words[1:], *ends, "-o", "n.json")
            if code:
                return err
            words = []
        code, out, err = cli(
            "reliability",
            "n.json" if line.startswith("import") else "t",
            *ends,
            *words,
            "--exact",
            "--json",
        )
        return err[err.index("error:") :] if code else Fraction(json.loads(out)["exact"])

    return run


RADIO = "from,to,capacity,availability\nA,B,40,0.9\nA,B,80,0.8\nA,B,120,0.5"
MIRRORED = f"{UP}\nA,B,0.5\nB,A,0.5"
NODES = [["node", "MTBF", "MTTR"], ["B", 4, 1]]
LINKS = [UP.split(","), ["A", "B", 0.5]]


@pytest.mark.parametrize(
    ("content", "line", "option", "expected"),
    [
        (f"{UP},Laufzeit\nA,B,0.5,50", "-T 5", "--column lead_time=Laufzeit", 0),
        (f"{UP},Laufzeit\nA,B,0.5,50", "-T 5", "--column lead_time=", "1/2"),
        (f"{UP},Tariff\nA,B,0.5,$50", "-b 5", "--column cost=Tariff", 0),
        (f"{UP},Gbps\nA,B,0.5,10", "--split -d 5", "--column capacity=Gbps", "1/2"),
        (f"{UP},Tariff\nA,B,0.5,50", "import -b 5", "--cost", None),
        (f"{UP},capacity\nA,B,0.5,1", "-d 100", "--split", 0),
        (f"{UP},capacity\nA,B,0.5,1", "-d 100", "--no-split", "1/2"),
        (f"{UP},capacity\nA,B,0.5,1", "-d 100", "--time inf", "1/2"),
        (f"{UP},capacity\nA,B,0.5,1", "import -d 100", "--no-split", "1/2"),
        (f"{UP},delay (ms/km)\nA,B,0.5,9", "-T 5", "--column 'lead_time=delay (ms/km)'", 0),
        (f"{UP},cost per month\nA,B,0.5,9", "-b 5", "--column 'cost=cost per month'", 0),
        (f"{UP},capacity (%)\nA,B,0.5,9", "", "--column 'capacity=capacity (%)'", "1/2"),
        (f"{UP} (winter)\nA,B,0.5", "", "--column 'availability=availability (winter)'", "1/2"),
        (f"{UP},unavailability\nA,B,0.5,0.4", "", "--column unavailability=", "1/2"),
        (f"{UP},MTBF\nA,B,0.5,4", "", "--column mtbf=", "1/2"),
        (f"{UP},circuits\nA,B,0.5,2", "", "--column count=", "1/2"),
        (f"{UP},in service\nA,B,0.5,no", "", "--column in_service=", "1/2"),
        (f"{UP},node availability\nA,B,0.5,0.5", "", "--column node_availability=", "1/2"),
        (f"{UP},direction\nA,B,0.5,north", "", "--column directed=", "1/2"),
        (f"{UP},price\nA,B,0.5,high", "", "--column cost=", "1/2"),
        ("from,to,capacity,p0,p1\nA,B,10,0.5,0.5", "", "--column capacity=", "1/2"),
        ("from,to,MW,probability\nA,B,0,0.2\nA,B,9,0.8", "", "--column capacity=MW", "4/5"),
        (RADIO, "--split -d 80", "--cumulative", "4/5"),
        (RADIO, "--split -d 240", "--no-cumulative", "9/25"),
        ("from,to,P(X>=1),P(X>=2)\nA,B,0.9,0.8", "--split -d 2", "--cumulative", "4/5"),
        (f"Figures in %\n{UP}\nA,B,0.5", "", "--column availability=availability", "1/2"),
        ("A B 5\nB A 6", "import --availability 0.5", "--keep-opposite", "3/4"),
        (
            "id,from,to,capacity,availability\n1,A,B,40,0.9\n2,A,B,80,0.8",
            "--cumulative",
            "--column id=",
            "9/10",
        ),
        (MIRRORED, "", "--directed", "1/2"),
        (MIRRORED, "", "--keep-opposite", "3/4"),
        (MIRRORED, "", "--merge-opposite", "1/2"),
        ("from,to,cap\nA,B,1\nB,A,2", "import --availability 0.5", "--directed", "1/2"),
        (f"{UP}\nA,Bern,0.5\nbern,B,0.5", "", "--merge-names", "1/4"),
        (f"{UP}\nA,St Gallen,0.5\nStGallen,B,0.5", "", "--keep-names", 0),
        (f"A,B,0.5\n{UP}\nA,B,0.5", "", "--skip-rows 1", "1/2"),
        ("from,to,p0,p1\nA,B,0.33,0.66", "", "--normalize", "2/3"),
        (
            xlsx(workbook(Links=LINKS, Nodes=[["node", "up"], ["B", 0.8]])),
            "",
            "--column availability=up",
            "2/5",
        ),
        (xlsx(workbook(Links=LINKS, Nodes=[["node", "up"], ["B", 0.8]])), "", "--nodes ''", "1/2"),
    ],
    ids=lambda value: "xlsx" if isinstance(value, bytes) else None,
)
def test_a_refusal_names_an_option_that_works(answer, content, line, option, expected):
    assert re.search(re.escape(option) + r"(?![\w=-])", answer(content, line))
    settled = answer(content, f"{line} {option}" + " Tariff" * (expected is None))
    assert settled == Fraction(expected or 0)


@pytest.mark.parametrize(
    ("content", "line", "expected"),
    [
        (f"{UP},Tariff\nA,B,0.5,50", "", "1/2"),
        (f"No.,{UP},notes\n1,A,B,0.5,old", "-T 5 -b 5", "1/2"),
        (f"{UP},lead_time\nA,B,0.5,\nA,B,0.5,50", "-b 5", "3/4"),
        (f"{UP},lead_time\nA,B,0.5,\nA,B,0.5,50", "-T 5 --set a1.lead_time=0", "1/2"),
        (f"{UP},cost (EUR/GB),capacity (m3/h)\nA,B,0.5,1,1", "-b 5", "1/2"),
        (f"{UP},circuits,direction\nB,A,0.5,1,both", "", "1/2"),
        ("| from | to | availability |\n|--|:-:|--|\n| A | B | 0.5 |", "", "1/2"),
        (f"{UP},unavailability\nA,B,0.5,\nA,B,,0.25", "", "7/8"),
        (f"{UP},measured\nA,B,0.5,0.25", "--column unavailability=measured", "3/4"),
        ("from,to,capacity,availability\nA,B,40,0.9\nA,B,80,0.8", "", "49/50"),
        ('from,to,law\nA,B,"0.25 0.25 0.5"', "import --distribution law", "3/4"),
        (f"Directed network\n{UP}\nB,A,0.5", "", 0),
        (xlsx(workbook(Links=LINKS, Nodes=NODES)), "", "2/5"),
        (xlsx(workbook(Links=LINKS, Sites=NODES)), "--nodes sites", "2/5"),
        ("from,to,p40,p80\nA,B,0.9,0.8", "--cumulative --split -d 50", "4/5"),
        ("id,from,to,capacity,probability\nx,A,B,1,0.9\nx,,,2,0.8", "--cumulative", "9/10"),
        ("from,to,km\nA,B,300", "import --availability '1 - km*1e-3'", "7/10"),
        ("from,to,Length (km)\nA,B,300", "import --availability '1-(Length (km)+100)/1e3'", "3/5"),
        ("A B 0.25", "import --availability=-(column3-1)", "3/4"),
        ("from,to,a,b\nA,B,,0.25", "import --availability 'a or b*2 or 1'", "1/2"),
        (f"{UP},lead_time\nA,B,0.9,50", "import --availability 0.5 -T 5", 0),
    ],
    ids=lambda value: "xlsx" if isinstance(value, bytes) else None,
)
def test_what_has_one_meaning_is_read_so(answer, content, line, expected):
    assert answer(content, line) == Fraction(expected)


@pytest.mark.parametrize(
    ("content", "line", "message"),
    [
        (f"{UP},lead_time\nA,B,0.5,\nA,B,0.5,50", "-T 5", "row 2, column 'lead_time' is empty"),
        (f"{UP},capacity\nA,B,0.5,\nA,B,0.5,50", "--split -d 5", "row 2, column 'capacity' is"),
        ("from,to,failure probability (per km)\nA,B,1e-6", "", "'per km' is not understood"),
        ("from,to,downtime\nA,B,0.5", "", "needs its unit"),
        ("from,to,MTBF (years),MTTR\nA,B,1,4", "", "only one of MTBF and MTTR has a unit"),
        ("from,to,p0,p1\nA,B,0.1,0.09", "--normalize", "sum to 0.19.*rounding cannot"),
        (RADIO.replace("0.9", "0.7"), "--cumulative", "must fall"),
        (f"{UP}\nA,B,0.5", "--column cost=Tarif", "unknown column 'Tarif'"),
        (f"{UP}\nA,B,0.5", "--failure", "--failure is of no use"),
        (f"{UP}\nA,B,0.5", "-T 5 -T 6", "-T is given 2 times"),
        (f"{UP}\nA,B,0.5", "--split --no-split", "given 2 times"),
        (xlsx(workbook(Links=LINKS, Nodes=[NODES[0], ["C", 4, 1]])), "", "unknown node 'C'"),
        (f"{UP}\nA,?,0.5\n?,B,0.5", "", "'\\?' stands for a name that is missing"),
        ("# Nodes: 2 Edges: 3\nA B", "import --availability 1", "declares 3 links, but has 1"),
        ("0.9 1\n1 0", "import --layout matrix --availability 1", "row 1: 0.9 on the diagonal"),
        (f"{UP},delay (ms)\nA,B,0.5,3 s", "", "its cells are in 's'"),
        (f"{UP}\nA,B,0.5", "--decimal comma", "does not fit --decimal"),
        (f"{UP}\nA,B,0.5", "--column delay=x", "unknown role"),
        (f"{UP}\nA,B,0.5", "--column x=availability", "'x' has no use here"),
        ("from,to,p0,p1\nA,B,-0.5,1.5", "", "must be 0 or more"),
        ("from,to,p0,p1\nA,B,0.5,0.5", "import --capacity 2", "its own levels"),
        ("A B 1", "import --availability '(column3'", "not understood at its end"),
        ("A B 1", "import --availability '__import__(1)'", "not understood"),
        ("A B 1", "import --availability 'column3**2'", "not understood at '\\*'"),
        ("A B 0", "import --availability '1/column3'", "divides by 0"),
        ("A B 1", f"import --availability '{'(' * 999}1'", "shorten it"),
    ],
    ids=lambda value: "xlsx" if isinstance(value, bytes) else value[:40],
)
def test_refusals(answer, content, line, message):
    assert re.search(message, answer(content, line))


@pytest.mark.parametrize(
    ("vectors", "probabilities"),
    [
        ("2 a b\n1 c", None),
        ("MCS 1: a b\nMCS 2: c", None),
        ("• a b\n• c", None),
        ("$\\{a, b\\}$\n$\\{c\\}$", None),
        ("a b\nc", "P(a)=0.1\nP(b)=0.2\nP(c)=0.3"),
        ("a,b,c\nTrue,True,False\nFalse,False,True", None),
        ("a,b,c\n5,5,0\n0,0,5", "arc,capacity,availability\na,5,0.1\nb,5,0.2\nc,5,0.3"),
    ],
)
def test_pasted_sets_and_vectors(vectors, probabilities):
    given = io.StringIO(probabilities or "a 0.1\nb 0.2\nc 0.3")
    union = read(vectors, sets=not vectors.startswith("a,b,c"), probabilities=given)
    assert exactrel.union(union, exact=True).exact == 1 - Fraction(98, 100) * Fraction(7, 10)


@pytest.mark.parametrize(
    "probabilities", ["Chances in percent\na 10\nb 20\nc 30", "name,p\n,(%)\na,10\nb,20\nc,30"]
)
def test_the_unit_of_a_list_of_probabilities(probabilities):
    union = read(",0,1\n0,a,b\n1,c,", sets=True, probabilities=io.StringIO(probabilities))
    assert exactrel.union(union, exact=True).exact == Fraction(314, 1000)


def test_probabilities_of_working_are_never_taken_for_those_of_failing():
    table = "name,availability\na,0.9\nb,0.8"
    paths = read("a b", sets=True, probabilities=io.StringIO(table))
    with pytest.raises(InputError, match="was read as path sets"):
        exactrel.union(paths, failure=True)
    with pytest.raises(InputError, match="sense='at-most'"):
        read("a,b\n0,1", probabilities=io.StringIO(table), failure=True)
    with pytest.raises(InputError, match="chances of being true"):
        read("p dnf 2 1\nw 1 0.1\n1 2 0", probabilities=io.StringIO("name,availability\n2,0.9"))


def test_the_levels_of_an_overlay_are_converted():
    network = read("id,from,to,capacity (Mbit/s),availability\nx,A,B,500,0.5")
    levels = io.StringIO("id,capacity (Gbit/s),probability\nx,0,0.25\nx,2,0.75")
    assert chances(exactrel.changed(network, overlay=levels).arcs[0]) == {0: 0.25, 2000: 0.75}
    with pytest.raises(InputError, match="'trucks' cannot be converted"):
        exactrel.changed(network, overlay=io.StringIO("id,capacity (trucks)\nx,2"))


def test_a_refusal_names_a_keyword_that_works():
    graph = networkx.Graph([("A", "B", {"availability": 0.5, "weight": 9})])
    asked = {"source": "A", "sink": "B", "time": 5}
    with pytest.raises(InputError, match=re.escape("columns={'lead_time': 'weight'}")):
        exactrel.reliability(exactrel.from_networkx(graph), **asked)
    for heading, expected in (("weight", 0), ("", 0.5)):
        network = exactrel.from_networkx(graph, columns={"lead_time": heading})
        assert exactrel.reliability(network, **asked).reliability == expected


def test_a_new_arc_must_have_the_figures_of_the_others(answer):
    Path("more").write_text(f"{UP},Tariff\nA,B,0.5,9")
    network = f"{UP},cost\nA,B,0.5,1"
    assert "new1 has none" in answer(network, "--with more -b 5")
    assert answer(network, "--with more -b 5 --column cost=Tariff") == Fraction(1, 2)


def test_an_unused_column_of_an_overlay_may_be_a_new_figure(answer):
    network = f"id,{UP},cost\nx,A,B,0.5,1"
    Path("more").write_text("id,availability,Tariff\nx,0.75,9")
    assert "--column cost=Tariff" in answer(network, "--with more -b 5")
    assert answer(network, "--with more -b 5 --column cost=Tariff") == 0
    assert answer(network, "--with more") == Fraction(3, 4)
    Path("more").write_text("id,availability,cost\nx,0.75,")
    assert answer(network, "--with more -b 5") == Fraction(3, 4)


def test_an_unknown_figure_stays_so_in_a_graph_and_in_an_overlay():
    network = read(f"{UP},km\nA,B,0.5,9")
    asked = {"source": "A", "sink": "B", "time": 5}
    graph = exactrel.to_networkx(network)
    slow = read(f"{UP},lead_time\nA,B,0.5,9")
    for other in (exactrel.from_networkx(graph), exactrel.changed(slow, overlay=network)):
        with pytest.raises(InputError, match="lead time that was never given"):
            exactrel.reliability(other, **asked)
    chosen = exactrel.from_networkx(graph, lead_time=0)
    assert exactrel.reliability(chosen, **asked).reliability == 0.5
    graph.edges["A", "B", "a1"]["lead_time"] = 9
    assert exactrel.reliability(exactrel.from_networkx(graph), **asked).reliability == 0


@pytest.mark.parametrize("comment", ["# Failure rates", "% All in %", "# name lambda"])
@pytest.mark.parametrize(("line", "column"), [("a 0.25", "column2"), ("a=0.25", "probability")])
def test_a_comment_may_say_that_they_are_no_probabilities(comment, line, column):
    def chance(text, **options):
        union = read("a", sets=True, probabilities=io.StringIO(text), **options)
        return exactrel.union(union).reliability

    with pytest.raises(InputError, match=f"a comment says.*'probability': '{column}'"):
        chance(f"{comment}\n{line}")
    assert chance(f"{comment}\n{line}", columns={"probability": column}) == 0.25
    assert chance(f"% Generated 1/2, to 95% confidence\n{line}") == 0.25


def test_a_column_of_the_risks_is_chosen_by_its_number(answer):
    Path("risks").write_text("# Failure rates\nstorm 0.25")
    network = f"{UP},risks\nA,B,0.5,storm"
    assert "--column probability=column2" in answer(network, "--risks risks")
    assert answer(network, "--risks risks --column probability=column2") == Fraction(3, 8)


def test_the_sheet_of_nodes_is_found_beside_remarks():
    nodes = io.BytesIO(xlsx(workbook(Remarks=[["Read", "me"], ["by", "us"]], Sites=NODES)))
    assert read(f"{UP}\nA,B,0.5", nodes=nodes).nodes[0].availability == Fraction(4, 5)


def test_a_table_of_nodes_goes_with_any_network():
    nodes = "Node;Availability (%);Capacity;Lon;Lat\n1;50;4;8,5;47\n2;;;7;46"
    _, first, second, _ = exactrel.load("example:bridge", nodes=io.StringIO(nodes)).nodes
    assert (chances(first), first.position) == ({0: 0.5, 4: 0.5}, (8.5, 47))
    assert not second.can_fail


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (f"{UP}\nA,B,0.5", {"nodes": io.StringIO("node,availability")}, "list the nodes"),
        (f"{UP}\nA,B,0.5", {"nodes": io.StringIO("node,p,delay\nB,1,4")}, "only an arc has this"),
        (f"{UP}\nA,B,0.5", {"nodes": io.StringIO("node,p,count\nB,1,2")}, "cannot take '2'"),
        (
            "a",
            {"sets": True, "probabilities": io.StringIO("name,p\na,1\nb,1,3$")},
            "row 3: it has more",
        ),
        ("pump\0 valve\nbypass", {"sets": True, "probabilities": 0.1}, "line 1 holds a NUL"),
        ("a,b,c\n,1,0\n1,0,1", {"probabilities": 0.1}, "row 2, column 'a': the cell is empty"),
    ],
)
def test_no_file_is_read_in_part(content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


@pytest.mark.parametrize("values", ["0.5\n0.25\n", "p\n0,5\n0,25\n", "0.5 0.25", "[0.5, 0.25]"])
def test_a_column_from_another_file(values):
    network = imported("1 2 7\n2 3 8", columns_from=io.StringIO(values), availability="column4")
    assert [chances(arc)[1] for arc in network.arcs] == [0.5, 0.25]
    with pytest.raises(InputError, match="2 values, for 3 links"):
        imported(GML, columns_from=io.StringIO(values))


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ('<?xml version="1.0"?>\n<opsa-mef/>', "Open-PSA"),
        ('<?xml version="1.0"?><report><information><software name="SCRAM"/>', "SCRAM"),
        ("% A case\nfunction mpc = tiny\nmpc.version = '2';", "MATPOWER"),
        ("[TITLE]\n\n[JUNCTIONS]\n J1 10", "EPANET"),
        ("@nodes\nlabel\n0", "LEMON"),
        ('% remark\n*Vertices 2\n1 "A"', "Pajek"),
        ("/* drawn\n */\ndigraph G {\n a -> b\n}", "DOT"),
    ],
)
def test_a_format_that_is_not_read_is_named(text, name):
    for reader in (read, imported):
        with pytest.raises(InputError, match=name):
            reader(text)


def test_what_a_graph_says_of_itself_is_obeyed():
    drawn = """graph [ directed 1 node [ id 0 ] node [ id 1 ]
    edge [ source 0 target 1 graphics [ arrow "both" ] ] ]"""
    assert each(imported(drawn), "directed") == [False]
    twice = {"multigraph": False, "edges": [{"source": 1, "target": 2}, {"source": 2, "target": 1}]}
    assert ends(imported(json.dumps(twice))) == [("1", "2")]
    twice["edges"][0]["w"] = 1
    with pytest.raises(InputError, match="no multigraph"):
        imported(json.dumps(twice))
    own = read(
        GML.replace("capacity 10", "reliability 0.5").replace("capacity", "reliability 1 delay")
    )
    assert (chances(own.arcs[0])[1], each(own, "lead_time")) == (0.5, [0, 25, 40])


def test_a_box_around_nodes_is_no_node_and_a_crs_gives_degrees():
    text = """<graphml><graph edgedefault="undirected"><data key="crs">epsg:4326</data>
    <node id="G" yfiles.foldertype="group"><graph>
    <node id="A"><data key="x">0</data><data key="y">0</data></node>
    <node id="B"><data key="x">0</data><data key="y">1</data></node></graph></node>
    <edge source="A" target="B"/></graph></graphml>"""
    network = imported(text, lead_time="km")
    assert (network.node_ids, network.arcs[0].lead_time) == (("A", "B"), Fraction("111.195"))


@pytest.mark.parametrize(
    ("links", "expected"),
    [([(0, 1), (1, 2)], [("2", "0"), ("0", "1")]), ([(2, 0), (0, 1)], [("2", "0"), ("0", "1")])],
    ids=["networkx 1", "later"],
)
def test_node_link_ends_are_places_or_ids(links, expected):
    document = {
        "directed": False,
        "multigraph": False,
        "nodes": [{"id": 2}, {"id": 0}, {"id": 1}],
        "links": [{"source": start, "target": end} for start, end in links],
    }
    assert ends(imported(json.dumps(document))) == expected


def test_sndlib_nodes_may_end_in_empty_brackets():
    text = "NODES (\nA ( 1 2 ) ( )\nB ( 3 4 ) ( )\n)\nLINKS (\nL ( A B )\n)"
    assert [node.position for node in imported(text).nodes] == [(1, 2), (3, 4)]


def test_xml_is_read_in_the_code_page_that_it_declares():
    text = """<?xml version="1.0" encoding="ISO-8859-2"?><graphml><graph><node id="Łódź"/>
    <node id="B"/><edge source="Łódź" target="B"/></graph></graphml>"""
    assert ends(imported(text.encode("iso-8859-2"))) == [("Łódź", "B")]


@pytest.mark.parametrize("text", ["x→y\ny→z\n", "é,è\n", "€1,y\ny,z\n", "è,→x\nSão,B\n"])
def test_a_short_text_in_utf8_is_never_taken_for_another(text):
    assert imported(text.encode()) == exactrel.import_topology(io.StringIO(text), availability=0.9)


def test_hidden_rows_line_breaks_and_strict_workbooks():
    book = workbook(Links=[*LINKS, ["B_x000D_\n", "C", 0.5]])
    book["Links"].row_dimensions[3].hidden = True
    network, told = read_noting(xlsx(book))
    assert ends(network) == [("A", "B"), ("B", "C")] and "hidden rows count too (3)" in told
    strict = io.BytesIO()
    usual = rb"http://schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006/"
    with zipfile.ZipFile(io.BytesIO(xlsx(book))) as old, zipfile.ZipFile(strict, "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(usual, rb"http://purl.oclc.org/ooxml/\1/", old.read(name)))
    assert read(strict.getvalue()) == network
