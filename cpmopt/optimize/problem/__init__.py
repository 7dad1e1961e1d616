"""What is to be solved: cost curves and modes, objectives, the network and the incumbent."""
