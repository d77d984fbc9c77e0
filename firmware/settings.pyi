BOARD: dict[str, int]
RIGHT_WRIST: bool
