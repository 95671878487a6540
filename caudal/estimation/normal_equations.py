"""Least squares' sums of products, for derivatives that are mostly delays of one another."""

from caudal.arrays import Floats, Integers
from caudal.estimation.compilers import compiled, vectorised
from caudal.estimation.filters import dot


@compiled
def normal_equations(
    residuals: Floats, slopes: Floats, groups: Integers, gradient: Floats, gram: Floats
) -> float:
    """Fill `gradient` with J e and `gram` with J J', and give e'e.

    A row of `groups` is first, end and period. Only its first row of `slopes` is read: each later
    row of J is the one before, delayed by the period.
    """
    for g in range(len(groups)):
        first, end, period = groups[g, 0], groups[g, 1], groups[g, 2]
        _lagged_products(residuals, slopes[first], period, gradient[first:end])
        for h in range(len(groups)):
            columns = gram[first][groups[h, 0] : groups[h, 1]]
            _lagged_products(slopes[first], slopes[groups[h, 0]], groups[h, 2], columns)
        for j in range(len(gram)):
            gram[j, first] = gram[first, j]
    for g in range(len(groups)):
        for h in range(g + 1):
            _complete_block(slopes, groups[g], groups[h], gram)
    return dot(residuals, residuals)


@compiled
def _complete_block(slopes: Floats, rows: Integers, columns: Integers, gram: Floats) -> None:
    """Two rows delayed alike have the product of the rows above, less a few end terms."""
    left, right, n = slopes[rows[0]], slopes[columns[0]], slopes.shape[1]
    for i in range(rows[0] + 1, rows[1]):
        for j in range(columns[0] + 1, min(columns[1], i + 1)):
            left_end, right_end = n - (i - rows[0]) * rows[2], n - (j - columns[0]) * columns[2]
            if rows[2] == columns[2]:
                lost = dot(left[left_end : left_end + rows[2]], right[right_end:])
                gram[i, j] = gram[i - 1, j - 1] - lost
            else:
                shared = min(left_end, right_end)
                gram[i, j] = dot(left[left_end - shared : left_end], right[right_end - shared :])
            gram[j, i] = gram[i, j]


@compiled
def _lagged_products(left: Floats, right: Floats, period: int, products: Floats) -> None:
    """`products[k]` is the sum of `left[t] * right[t - k * period]`. A pass makes up to four."""
    for first in range(0, len(products), 4):
        if first == len(products) - 1:
            products[first] = dot(left[first * period :], right)
            continue
        start = (first + 3) * period
        sums = _four_products(left[start:], right, period)
        for k in range(first, min(first + 4, len(products))):
            products[k] = sums[k - first] + dot(left[k * period : start], right)


@vectorised
def _four_products(left: Floats, right: Floats, period: int) -> tuple[float, float, float, float]:
    r0, r1, r2 = right[3 * period :], right[2 * period :], right[period:]
    s0 = s1 = s2 = s3 = 0.0
    for t in range(len(left)):
        s0 += left[t] * r0[t]
        s1 += left[t] * r1[t]
        s2 += left[t] * r2[t]
        s3 += left[t] * right[t]
    return s0, s1, s2, s3
