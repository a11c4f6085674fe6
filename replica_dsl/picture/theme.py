"""Colours and type. Every colour has a contrast of 4.5 to 1 on the paper, unless it only draws lines."""

from replica_dsl.picture.lettering import Font

PAPER = "#ffffff"
INK = "#1f2933"
MUTED = "#5a6673"
RULE = "#aab3bd"
WASH = "#f1f3f6"
ALARM = "#c8102e"
SERVERS = ("#1660b8", "#0b7a5c", "#a85400", "#7a45b5", "#08748c", "#b02f7e", "#5c7200", "#4a4fc4")

FAMILY = "Helvetica, Arial, sans-serif"
HEADLINE = Font(17, bold=True)
NOTE = Font(13)
NAME = Font(13)
STRONG_NAME = Font(13, bold=True)
SMALL = Font(11)
STRONG_SMALL = Font(11, bold=True)


def tint(colour: str, strength: float) -> str:
    """The colour, thinned with white."""
    return "#" + bytes(round(255 - (255 - part) * strength) for part in bytes.fromhex(colour[1:])).hex()
