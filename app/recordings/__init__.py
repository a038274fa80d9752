"""From files and folders to labelled trials."""
