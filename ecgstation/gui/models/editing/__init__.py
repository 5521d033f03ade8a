"""Corrections: `editor` makes and undoes them, `autosave` saves them, and the others decide what is to be made."""
