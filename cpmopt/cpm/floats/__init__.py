"""How much room each activity has, and each link."""
