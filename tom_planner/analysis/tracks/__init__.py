"""Tables of people's tracks."""
