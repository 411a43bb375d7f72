"""Arrays in, arrays out. Leading axes are a batch; nothing here knows pandas."""
