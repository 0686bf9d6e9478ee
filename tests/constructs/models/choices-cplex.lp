\ENCODING=ISO-8859-1
\Problem name: 

Minimize
 obj1: - x - 2 y - 1.5 z - 3 b + s + 0.7 n
Subject To
 c1: - x + s + n >= 1
 i1: b = 1 -> x + 2 y =< 1
Bounds
-2 <= x <= 3
-2 <= y <= 3
-2 <= z <= 3
 0 <= b <= 1
 2 <= s <= 5
 2 <= n <= 7
Binaries
 b 
Generals
 n 
Semi-Continuous
 s  n 
SOS
 s1: S1 ::  x : 1  z : 2
 s2: S2 ::  x : 1  y : 2  z : 3
Pwl
 pw: y = x -0.5 (0, 0) (1, 1) (1, 2) (2, 1) 2
End
