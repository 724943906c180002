"""The study of whether the levels read from recorded people are true."""
