"""The state that the views draw. Here is what is on show, starting at `document`; the packages build on that."""
