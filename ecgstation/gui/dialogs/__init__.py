"""The dialogs, and the commands that may need one. `opener` opens them; none runs an event loop of its own."""
