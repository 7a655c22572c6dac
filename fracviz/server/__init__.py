"""What only `fracviz serve` needs: the login, the network, the routes and the room."""
