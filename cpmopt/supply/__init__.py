"""What feeds the schedule: three readers over one model of processes and resources."""
