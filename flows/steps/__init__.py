"""The Python steps of the close. Every `Step` defined in a module below this package takes part."""
