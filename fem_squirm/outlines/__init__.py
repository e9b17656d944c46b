"""The meridian of a body as a curve. Every method shares it, and it knows of no mesh."""
