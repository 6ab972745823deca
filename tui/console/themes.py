"""Colours. None of them carries meaning on its own."""

from dataclasses import replace

from rich.terminal_theme import TerminalTheme
from textual.theme import Theme

FULL_COLOUR = Theme(
    name="milkrun",
    primary="#5FAFD7",
    secondary="#87AFAF",
    accent="#FFD787",
    success="#87D787",
    warning="#FFAF5F",
    error="#FF8787",
    foreground="#E4E4E4",
    background="#14181D",
    surface="#1C2229",
    panel="#29323C",
    variables={
        "block-cursor-background": "#005F87",
        "block-cursor-foreground": "#FFFFFF",
        "block-cursor-text-style": "none",
        "block-cursor-blurred-background": "#29323C",
        "border-blurred": "#44505C",
        "input-selection-background": "#0087AF",
        "scrollbar": "#44505C",
        "scrollbar-background": "#14181D",
    },
)

# SSH seldom passes on that a terminal has more than 256 colours, and those lack tinted greys.
PLAIN_GREYS = replace(
    FULL_COLOUR,
    background="#121212",
    surface="#1C1C1C",
    panel="#303030",
    variables=FULL_COLOUR.variables
    | {
        "block-cursor-blurred-background": "#303030",
        "border-blurred": "#4E4E4E",
        "scrollbar": "#4E4E4E",
        "scrollbar-background": "#121212",
    },
)

# Drawings name the terminal's colours; a dark theme shows them as these.
_HUES = [
    (20, 24, 29),
    (255, 135, 135),
    (135, 215, 135),
    (255, 215, 135),
    (135, 175, 255),
    (215, 175, 255),
    (95, 215, 215),
    (228, 228, 228),
]
DARK_PALETTE = TerminalTheme(_HUES[0], _HUES[-1], _HUES, [(128, 128, 128), *_HUES[1:]])

# The terminal's own text and background, so it suits light and dark terminals and NO_COLOR.
SIXTEEN_COLOURS = Theme(
    name="milkrun-16",
    ansi=True,
    primary="ansi_cyan",
    secondary="ansi_cyan",
    accent="ansi_cyan",
    success="ansi_green",
    warning="ansi_yellow",
    error="ansi_red",
    foreground="ansi_default",
    background="ansi_default",
    surface="ansi_default",
    panel="ansi_default",
    boost="ansi_default",
    variables={
        "ansi-background": "ansi_default",
        "ansi-foreground": "ansi_default",
        "block-cursor-background": "ansi_default",
        "block-cursor-text-style": "reverse",
        "border": "ansi_cyan",
        "border-blurred": "ansi_default",
        "footer-key-foreground": "ansi_cyan",
        "scrollbar": "ansi_cyan",
        "scrollbar-background": "ansi_default",
    },
)
