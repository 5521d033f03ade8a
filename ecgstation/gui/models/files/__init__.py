"""Opening a recording, and the files around it: its folder, its annotations, and recent and earlier ones."""
