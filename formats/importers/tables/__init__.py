"""Tables of nodes, members, supports and loads."""
