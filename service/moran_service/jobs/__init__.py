"""Workers: the processes that take jobs from the queue and score each day's forecast."""
