"""Work off the GUI thread, and the imports that are too slow for the window's start."""
