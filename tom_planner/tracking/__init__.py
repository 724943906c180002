"""Association, filters, movers and groups."""
