"""The slips of scale, which leave a figure's digits as they were."""

UNIT_SLIPS = (3, -3, 6, -6)  # in decades
POINT_SLIPS = (1, -1)
FAR_POINT_SLIPS = (2, -2)
SLIPS = (*UNIT_SLIPS, *POINT_SLIPS, *FAR_POINT_SLIPS)


def factor_of(decades: int) -> float:
    return float(f"1e{decades}")
