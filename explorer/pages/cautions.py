    return [f"This α leaves the ends bare: the matrix has norm {number(norm)}, and rounding can cost {lost}."]
