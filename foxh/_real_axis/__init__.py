"""Integrals of positive functions on the real axis, for the tails that no contour serves without cancellation."""
