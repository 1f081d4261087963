"""The kinds of study: how each is entered, composed for the mathematics, and shown. Nothing here is stored."""
