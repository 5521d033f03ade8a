"""Parts that hold no recording: colours, small widgets, plots, commands, wording and settings."""
