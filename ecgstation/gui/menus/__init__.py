"""Every command with its key, as tables, and the toolbar and context menus that offer the same commands."""
