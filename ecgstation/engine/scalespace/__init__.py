"""The tangent-angle scale space: its levels, flanks and arcs, and signatures made of their tops."""
