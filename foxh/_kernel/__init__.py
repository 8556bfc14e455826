"""The one description of a gamma kernel: its values, poles and growth."""
