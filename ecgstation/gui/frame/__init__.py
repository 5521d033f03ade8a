"""What surrounds the paper: its bars and the list of recordings, and how the window starts, stays and fails."""
