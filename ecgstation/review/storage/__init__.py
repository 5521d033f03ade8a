"""Reviews and analyses on disk. Start at `store`."""
