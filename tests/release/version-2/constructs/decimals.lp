Maximize
 gain: 1.1 a + 2.1 b + 2.6 c + 1.05 k + 1.7 m + 0.45 p + 2.4 q + [ 0.6 a * b - 0.7 b * c + 0.8 c * k ] / 2
Subject To
 blend: 0.1 a + 0.2 b - 0.3 c = 0.1
 parts: 0.3 k + 0.7 m - 1.1 p + 0.1 a = 2.3
 weight: 1.7 a + 2.3 b + 0.9 c + 3.1 k + 2.9 m + 4.3 p + 3.7 q <= 24.6
 least: 0.1 p + 0.2 q + 0.7 b >= 0.3
 area: 0.1 c + [ 0.3 a * c ] <= 1.9
Bounds
 0.1 <= a <= 3.3
 0.2 <= b <= 2.7
 c <= 4.1
 k <= 6
 m <= 5
Binaries
 p q
Generals
 k m
End
