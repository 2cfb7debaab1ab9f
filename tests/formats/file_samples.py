"""One small file in each format. The topologies are all the triangle Ayr, Bath, Cork."""

WIDE = """\
id,from,to,lead_time,cost,p0,p1,p2
a1,Zürich,Bern,1.5,2,0.1,0.2,0.7
a2,Bern,Genève,3,0.25,0.05,0.95,
"""

LONG = """\
arc,from,to,lead time,cost,capacity,probability
a1,Zürich,Bern,1.5,2,2,0.7
,,,,,1,0.2
,,,,,0,0.1
a2,Bern,Genève,3,0.25,1,0.95
,,,,,0,0.05
"""

NETWORK = """\
{"format": 1, "arcs": [
  {"from": "Zürich", "to": "Bern", "lead_time": 1.5, "cost": 2, "capacity": [0.1, 0.2, 0.7]},
  {"from": "Bern", "to": "Genève", "lead_time": 3, "cost": "1/4",
   "capacity": {"0": 0.05, "1": 0.95}}
]}
"""

UNION = """\
{"sense": "at-most", "components": [{"id": "x", "capacity": [0.5, 0.5]}], "vectors": [[0]]}
"""

GML = """\
Creator "by hand"
graph [
  label "Triangle"
  node [ id 0 label "Ayr" Longitude 0 Latitude 0 ]
  node [ id 1 label "Bath" Longitude 0 Latitude 1.0 ]
  node [ id 2 label "Cork" Longitude 90 Latitude 0 ]
  edge [ source 0 target 1 capacity 10 ]
  edge [ source 1 target 2 capacity 2.5e1 ]
  edge [ source 0 target 2 capacity 40.0 ]
]
"""

GRAPHML = """\
<?xml version="1.0" encoding="utf-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="d0" for="node" attr.name="label"/>
  <key id="d1" for="edge" attr.name="capacity"><default>40</default></key>
  <graph edgedefault="undirected">
    <node id="0"><data key="d0">Ayr</data></node>
    <node id="1"><data key="d0">Bath</data></node>
    <node id="2"><data key="d0">Cork</data></node>
    <edge source="0" target="1"><data key="d1">10</data></edge>
    <edge source="1" target="2"><data key="d1">25</data></edge>
    <edge source="0" target="2"/>
  </graph>
</graphml>
"""

NODE_LINK = """\
{"directed": false, "graph": {"name": "Triangle"},
 "nodes": [{"id": 0, "name": "Ayr"}, {"id": 1, "name": "Bath"}, {"id": 2, "name": "Cork"}],
 "links": [{"source": 0, "target": 1, "capacity": 10}, {"source": 1, "target": 2, "capacity": 25},
           {"source": 0, "target": 2, "capacity": 40.0}]}
"""

SNDLIB = """\
?SNDlib native format; type: network; version: 1.0
# network Triangle
NODES (
  Ayr ( 0.00 0.00 )
  Bath ( 0.00 1.00 )
  Cork ( 90.00 0.00 )
)
LINKS (
  L1 ( Ayr Bath ) 10.00 0.00 1.00 0.00 ( 155.00 7.00 622.00 9.00 )
  L2 ( Bath Cork ) 25.00 0.00 2.00 0.00 ( )
  L3 ( Ayr Cork ) 40.00 0.00 3.00 0.00 ( 155.00 8.00 )
)
DEMANDS (
  D1 ( Ayr Bath ) 1 5.00 UNLIMITED
)
ADMISSIBLE_PATHS (
  D1 (
    P1 ( L1 )
  )
)
"""

_SNDLIB_LINKS = "".join(
    f'<link id="{start}_{end}"><source>{start}</source><target>{end}</target>'
    f"<preInstalledModule><capacity>{capacity}</capacity></preInstalledModule></link>\n"
    for start, end, capacity in [("Ayr", "Bath", 10), ("Bath", "Cork", 25), ("Ayr", "Cork", 40)]
)
SNDLIB_XML = f"""\
<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network"><networkStructure>
<nodes coordinatesType="pixel">
<node id="Ayr"><coordinates><x>1</x><y>2</y></coordinates></node>
<node id="Bath"><coordinates><x>3</x><y>4</y></coordinates></node>
<node id="Cork"><coordinates><x>5</x><y>6</y></coordinates></node>
</nodes>
<links>{_SNDLIB_LINKS}</links>
</networkStructure></network>
"""

TOPOLOGIES = {
    "gml": GML,
    "graphml": GRAPHML,
    "links": NODE_LINK,
    "edges": NODE_LINK.replace('"links"', '"edges"'),
    "sndlib": SNDLIB,
    "sndlib-xml": SNDLIB_XML,
    "headed-list": "source,target,capacity\nAyr,Bath,10\nBath,Cork,25\nAyr,Cork,40\n",
    "networkx-list": (
        "Ayr Bath {'capacity': 10}\nBath Cork {'capacity': 25}\nAyr Cork {'capacity': 40.0}\n"
    ),
}

TNTP = """<NUMBER OF ZONES> 3
<NUMBER OF NODES> 4
<FIRST THRU NODE> 1
<NUMBER OF LINKS> 4
<END OF METADATA>

~ \tInit node \tTerm node \tCapacity \tLength \tFree Flow Time \tB\tPower\tSpeed limit \tToll \t;
\t1\t2\t900.5\t50\t1\t0.15\t4\t0\t0\t;
\t2\t3\t900\t50\t2\t0.15\t4\t0\t7\t;
\t1\t4\t900\t50\t3\t0.15\t4\t0\t0\t;
\t4\t3\t900\t50\t4\t0.15\t4\t0\t0;
"""
DIMACS = "c two pipes\np min 3 2\nn 1 4\nn 3 -4\na 1 2 0 5 2\na 2 3 0 4 3\n"
YED = """<graphml xmlns:y="http://www.yworks.com/xml/graphml"><graph edgedefault="directed">
<node id="A"><data key="n"><y:ShapeNode><y:Geometry x="0" y="10"/></y:ShapeNode></data></node>
<node id="B"><data key="n"><y:ShapeNode><y:Geometry x="0" y="80"/></y:ShapeNode></data></node>
<edge source="A" target="B"><data key="e"><y:PolyLineEdge>
<y:Arrows source="none" target="none"/><y:EdgeLabel>0.8<y:LabelModel/></y:EdgeLabel>
<y:EdgeLabel>cost=3, delay: 2</y:EdgeLabel></y:PolyLineEdge></data></edge>
</graph></graphml>"""

DNF = """c a pump, and a valve or a bypass
p dnf 3 2
w 1 0.9
w 2 0.8
w 3 1/3
1 2 0
1 3 0
"""
