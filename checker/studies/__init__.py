"""The study of a family of bridges: what each limit allows, and the limit that meets the target."""
