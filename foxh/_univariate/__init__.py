"""One Mellin–Barnes integral: contour, quadrature and residues."""
