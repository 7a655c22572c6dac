"""P1 and P0 finite elements on simplices: quadrature, mass, loads and norms."""
