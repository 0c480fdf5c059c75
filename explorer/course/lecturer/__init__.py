"""What a lecturer does with the course: publishing it as a site, and marking what is handed in."""
