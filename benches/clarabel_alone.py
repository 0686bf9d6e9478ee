#!/usr/bin/env python3
"""Solve a convex model with linear rows by Clarabel, with its own default settings and one thread.

    benches/clarabel_alone.py MODEL.mps SECONDS

Prints status, objective and bound (both as a minimum), nodes, and the seconds of set-up and solve.
It needs `pip install clarabel highspy scipy`; HiGHS only reads the file.
"""

import sys
import time

import clarabel
import highspy
import numpy as np
from scipy import sparse


def main() -> None:
    reader = highspy.Highs()  # type: ignore[no-untyped-call]
    reader.setOptionValue("output_flag", False)
    reader.readModel(sys.argv[1])
    model = reader.getModel()
    lp, triangle, count = model.lp_, model.hessian_, model.lp_.num_col_
    sign = -1 if lp.sense_ == highspy.ObjSense.kMaximize else 1
    hessian = sign * sparse.csc_matrix((triangle.value_, triangle.index_, triangle.start_), (count, count))
    rows = sparse.csc_matrix(
        (lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_), (lp.num_row_, count)
    )
    rows = sparse.vstack([rows, sparse.identity(count)]).tocsr()
    lower, upper = np.r_[lp.row_lower_, lp.col_lower_], np.r_[lp.row_upper_, lp.col_upper_]
    equal = lower == upper
    below, above = np.isfinite(upper) & ~equal, np.isfinite(lower) & ~equal
    matrix = sparse.vstack([rows[equal], rows[below], -rows[above]]).tocsc()
    sides = np.r_[upper[equal], upper[below], -lower[above]]
    cones = [clarabel.ZeroConeT(int(equal.sum())), clarabel.NonnegativeConeT(int(below.sum() + above.sum()))]
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.time_limit, settings.max_threads = False, float(sys.argv[2]), 1
    arguments = (
        sparse.triu(hessian.T).tocsc(),
        sign * np.array(lp.col_cost_),
        matrix,
        sides,
        cones,
        settings,
    )

    started = time.perf_counter()
    solution = clarabel.DefaultSolver(*arguments).solve()
    seconds = time.perf_counter() - started
    status = "optimal" if str(solution.status) in ("Solved", "AlmostSolved") else str(solution.status)
    values = (value + sign * lp.offset_ for value in (solution.obj_val, solution.obj_val_dual))
    print(status, *values, 1, seconds, sep="\t")


if __name__ == "__main__":
    main()
