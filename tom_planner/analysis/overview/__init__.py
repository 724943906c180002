"""The page on several recordings of one site."""
