"""The window. `app` starts it, `window` puts its views together, and `desk` holds the models that they draw."""
