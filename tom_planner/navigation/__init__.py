"""Map, route, tracks, encounter games, control and guard. Internal."""
