"""The rhythm of a long recording: its lists of events, the way through them, and the lines of full disclosure."""
