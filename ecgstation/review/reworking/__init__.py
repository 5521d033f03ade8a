"""How corrections reach the result. Start at `consequences`, which asks `rework` for each epoch."""
