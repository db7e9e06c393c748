"""Tables of the `network` stage."""

from typing import get_args

from shorelink.core.cable.outside.parts import LayingKind
from shorelink.schemas.table import Column, Reference, Table

NODES = Table(
    "nodes",
    "The nodes: `shore`, each hub, and the devices and junctions. `parent` and `link` repeat what `links` says.",
    (
        Column("node", "text", "Node id"),
        Column("device", "text", "Device type at the node", nullable=True),
        Column("parent", "text", "Next node toward the shore in normal running", nullable=True),
        Column(
            "link",
            "text",
            "Link to the parent; for the hub, the first export circuit, `export`",
            nullable=True,
        ),
        Column("x_m", "float", "Position east of the hub", "m", nullable=True),
        Column("y_m", "float", "Position north of the hub", "m", nullable=True),
    ),
    key=("node",),
    references=(Reference(("parent",), "nodes", to=("node",)), Reference(("link",), "links")),
)

LINKS = Table(
    "links",
    "The links. Closed ones form a tree, but for export circuits, which share the load equally.",
    (
        Column("link", "text", "Link id"),
        Column("role", "text", "Part of the network", choices=("export", "array")),
        Column("from_node", "text", "The end nearer the shore in normal running"),
        Column("to_node", "text", "The far end"),
        Column("length_km", "float", "Length: the sum of its sections", "km", low=0),
        Column("voltage_kv", "float", "Nominal voltage: between phases, or pole to pole", "kV", low=0),
        Column("dc", "bool", "Whether it carries direct current"),
        Column(
            "normally_open", "bool", "Whether it closes only after a fault: a ring's tie, or a spare circuit"
        ),
        Column("named_cable", "text", "The cable that a custom link names for itself", nullable=True),
        Column("position", "int", "Rank among the links; of two open ones, the first is used", optional=True),
    ),
    key=("link",),
    references=tuple(Reference((end,), "nodes", to=("node",)) for end in ("from_node", "to_node")),
)

ROUTE_CORNERS = Table(
    "route_corners",
    "Where the route of an array link turns. A link with no rows is straight.",
    (
        Column("link", "text", "Link id"),
        Column("position", "int", "Place along the link, from 1 next to `from_node`", low=1),
        Column("x_m", "float", "Position east of the hub", "m"),
        Column("y_m", "float", "Position north of the hub", "m"),
    ),
    key=("link", "position"),
    references=(Reference(("link",), "links"),),
    optional=True,
)

SECTIONS = Table(
    "sections",
    "Each link's route, in one or more sections. Without `position` they are taken in the order of the rows.",
    (
        Column("link", "text", "Link id"),
        Column("section", "text", "Section name"),
        Column("length_km", "float", "Length", "km", low=0),
        Column("laying", "text", "How the cable is installed", choices=get_args(LayingKind)),
        Column("burial_depth_m", "float", "Depth of the cable's axis; zero unless it is buried", "m", low=0),
        Column("soil_k_m_per_w", "float", "Thermal resistivity of the soil", "K.m/W", low=0),
        Column(
            "circuit_spacing_m",
            "float",
            "Distance to the next export circuit; null for a cable that lies alone",
            "m",
            nullable=True,
            low=0,
        ),
        Column("position", "int", "Place along the link, from 1 at the far end", low=1, optional=True),
        Column("on_land", "bool", "Whether the section is on land", optional=True),
        Column(
            "end_kind",
            "text",
            "For an end, how it reaches its structure",
            choices=("j_tube", "riser"),
            optional=True,
        ),
        Column(
            "surroundings", "text", "Further keys of the laying, such as `sleeve`, as JSON", optional=True
        ),
    ),
    key=("link", "section"),
    references=(Reference(("link",), "links", complete=True),),
)
