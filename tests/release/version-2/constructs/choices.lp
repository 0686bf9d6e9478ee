Maximize
 gain: 1.5 a + 1 b + 7.5 c + 1 d + 3 far - 2 open - 6 wide - s - 0.35 n + 1.5 t + [ 2 a * s - 6 b * c + 4 d * n ] / 2
Subject To
 budget: 2 a + 3 b + 2 c + 3 d + s + n <= 15.5
 mix: a - d + t <= -0.5
 narrow: open = 0 -> a + 2 b <= 1
 level: open = 1 -> c - d = 0.5
 distant: wide = 0 -> far <= 1
 capped: wide = 1 -> far + a <= 6
Bounds
 -1 <= a <= 4
 -1 <= b <= 4
 -1 <= c <= 4
 -1 <= d <= 4
 far <= 1e7
 2 <= s <= 5
 3 <= n <= 7
 -4 <= t <= -1
Binaries
 open wide
Generals
 n
Semi-continuous
 s n t
SOS
 one: S1 :: a:1 b:2 far:3
 two: S2 :: a:1 b:2 c:3 d:4
End
