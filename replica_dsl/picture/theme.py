"""Colours and type. Every colour has a contrast of 4.5 to 1 on the paper, unless it only draws lines."""

from replica_dsl.picture.lettering import Font

PAPER = "#ffffff"
INK = "#1f2933"
MUTED = "#5a6673"
RULE = "#aab3bd"
WASH = "#f1f3f6"
HALO = "#ffe08a"  # behind what the reader points at
ALARM = "#c8102e"
SEA, LAND, BORDER = "#e4eef7", "#fcfcfa", "#c3cad2"
SERVERS = ("#1660b8", "#0b7a5c", "#a85400", "#7a45b5", "#08748c", "#b02f7e", "#5c7200", "#2a2f8f")

FAMILY = "Helvetica, Arial, sans-serif"
HEADLINE = Font(17, bold=True)
NOTE = Font(13)
NAME = Font(13)
STRONG_NAME = Font(13, bold=True)
SMALL = Font(11)
STRONG_SMALL = Font(11, bold=True)

CARD_TINT, TRACK_TINT = 0.08, 0.25  # of a card's ground, and of the empty part of a bar


def tint(colour: str, strength: float, ground: str = PAPER) -> str:
    """The colour, thinned with that of the ground."""
    pairs = zip(bytes.fromhex(colour[1:]), bytes.fromhex(ground[1:]), strict=True)
    return "#" + bytes(round(under + (part - under) * strength) for part, under in pairs).hex()


def dark_colours() -> dict[str, str]:
    """What stands for each colour of a picture on a dark page."""
    paper = "#14191f"
    strong = {INK: "#e6eaee", MUTED: "#a3aebb", ALARM: "#ff8494"} | {each: tint(each, 0.52) for each in SERVERS}
    tints = {tint(a, part): tint(b, part, paper) for a, b in strong.items() for part in (CARD_TINT, TRACK_TINT)}
    grounds = {PAPER: paper, WASH: "#222a33", RULE: "#56626f", SEA: "#0d1520", LAND: "#1b222a", BORDER: "#3c4651"}
    return tints | strong | grounds | {HALO: "#5c4a12"}
