"""The dashboard's charts, as inline SVG that takes its colours from the style sheet."""
