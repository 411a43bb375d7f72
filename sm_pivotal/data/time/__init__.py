"""Reading row labels as times, and finding their calendar."""
