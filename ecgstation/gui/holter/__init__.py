"""The views of a long recording: its events, trends and full disclosure."""
