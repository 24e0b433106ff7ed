"""Users' files and text -> plain data. A reader raises ValueError, and never evaluates anything."""
