\ Presolve drops `fixed` and `value`, so the searched variables are not the user's.
Maximize
 obj: 2 fixed + value
Subject To
 cap: fixed + x0 + x1 + x2 + x3 + x4 + x5 + x6 + x7 + x8 + x9 + x10 + x11 <= 9
 define: - value + [ -1 x0 * x1 +2 x0 * x2 +7 x0 * x3 -9 x0 * x4 +5 x0 * x5 -2 x0 * x6
   -8 x0 * x7 -4 x0 * x8 -6 x0 * x9 +2 x0 * x10 +6 x0 * x11 -2 x1 * x2 +3 x1 * x3 +8 x1 * x4 -6 x1 * x5
   +9 x1 * x6 -2 x1 * x7 -9 x1 * x8 -3 x1 * x9 +4 x1 * x10 -1 x1 * x11
   -4 x2 * x3 +3 x2 * x4
   -4 x2 * x5 -7 x2 * x6 -5 x2 * x7 +5 x2 * x8 -5 x2 * x9 -5 x2 * x10
   -9 x2 * x11 -9 x3 * x4 -3 x3 * x5 -3 x3 * x6 -4 x3 * x7 -4 x3 * x8 +1 x3 * x9
   +1 x3 * x10 -3 x3 * x11 +8 x4 * x5 -3 x4 * x6 -4 x4 * x7 -3 x4 * x8
   +3 x4 * x9 +1 x4 * x10 -9 x4 * x11 +2 x5 * x6 +4 x5 * x7
   -4 x5 * x8 -5 x5 * x9 -1 x5 * x10 -7 x5 * x11 +1 x6 * x7 +1 x6 * x8 +9 x6 * x9 -9 x6 * x10 +1 x6 * x11 -7 x7 * x8 +1 x7 * x9 +2 x7 * x10 +1 x7 * x11
   +6 x8 * x9 +1 x8 * x10
   -4 x8 * x11 +6 x9 * x10 +6 x9 * x11 -4 x10 * x11 ] >= 0
Bounds
 fixed = 3
 value free
 -1 <= x0 <= 1
 -1 <= x1 <= 2
 -1 <= x2 <= 3
 -1 <= x3 <= 1
 -1 <= x4 <= 2
 -1 <= x5 <= 3
 -1 <= x6 <= 1
 -1 <= x7 <= 2
 -1 <= x8 <= 3
 -1 <= x9 <= 1
 -1 <= x10 <= 2
 -1 <= x11 <= 3
End
