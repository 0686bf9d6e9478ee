NAME          model
ROWS
 N  obj
 L  within
 G  least
 L  budget
COLUMNS
    x         obj       -1
    x         least     1
    x         budget    1
    y         obj       -2
    y         within    1
    v         obj       1
    w         obj       1
    t         obj       -1
    t         budget    1
    u         budget    1
RHS
    RHS       within    1.5
    RHS       least     0.5
    RHS       budget    5.5
BOUNDS
 LO BND       x         -2
 UP BND       x         3
 FR BND       y
 FR BND       v
 FR BND       w
 LO BND       t         -1
 UP BND       t         5
 LO BND       u         -2
 UP BND       u         4
QUADOBJ
    x         t         -1
    x         u         -3
    t         u         0.5
GENCONS
 PWL jump
    x  y
    -1  0.5
    0  0
    1  1
    1  2
    2  3
    4  7
 PWL bends
    u  v
    -1  3
    0  1
    1  3
    2  0
    3  2
    6  3.5
 PWL convex
    t  w
    -1  1
    0  0
    2  1
    4  7
ENDATA
