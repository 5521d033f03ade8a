"""Asks for the rate, unit and channels of a file, and shows what follows from them."""
